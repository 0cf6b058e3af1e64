import type { RequestListener } from "node:http";
import { openApp } from "../app/app.js";
import type { Account, KagibanOptions } from "../app/options.js";
import { checkLogger, readOptions } from "../app/read-options.js";
import { publicUrlOf } from "../base/urls.js";
import { openPgliteInMemory } from "../platform/storage/database/pglite.js";
import { createNodeHandler } from "../server/http/node-handler.js";
import { type HttpServer, startHttpServer } from "../server/http/server.js";
import { emptyDatabase } from "./empty-database.js";
import { Mailbox, type TestMail } from "./mailbox.js";
import { createSend, type Send } from "./send.js";
import { TestUsers, type WantedUser } from "./test-users.js";
import { newSigningKey, throwawayEnvironment } from "./throwaway-environment.js";

const HOST = "127.0.0.1";
const KEEP_ALIVE_SECONDS = 72;

/** The account as it was created, with a session. */
export interface TestUser extends Required<Account> {
  /** Null if `SIGNIN_METHODS` has no `password`. */
  password: string | null;
  accessToken: string;
  /** Sends GraphQL as this user. */
  send: Send;
}

/** Each of these works by itself, without its object. */
export interface TestServer extends AsyncDisposable {
  /** Of `/graphql`. */
  readonly url: string;
  /** Sends GraphQL as a visitor who is not signed in. */
  readonly send: Send;
  /** A new user who is signed in, whatever the rules on signing up. `onUserCreated` runs. It sends no mail. */
  readonly createUser: (wanted?: WantedUser) => Promise<TestUser>;
  /** The mails of all requests that have been answered, oldest first. */
  readonly mails: (to?: string) => Promise<TestMail[]>;
  /** The oldest mail to this email address that no earlier call has returned. It waits up to 4 seconds for one. */
  readonly nextMail: (to: string) => Promise<TestMail>;
  /** Finishes the requests in flight, then drops all data. */
  readonly stop: () => Promise<void>;
}

/** Starts a server with your program's options, but with stores in memory, new keys, and mail that stays here. */
export async function startTestServer<Tables = unknown>(
  options: KagibanOptions<Tables> = {},
): Promise<TestServer> {
  // The listener comes first, because its port is a part of `PUBLIC_URL`.
  let handler: RequestListener = (_request, response) => response.destroy();
  const listener = await startHttpServer((...exchange) => handler(...exchange), HOST, 0, KEEP_ALIVE_SECONDS);
  try {
    return await serve(options, listener, (ready) => {
      handler = ready;
    });
  } catch (error) {
    await listener.close();
    throw error;
  }
}

async function serve<Tables>(
  options: KagibanOptions<Tables>,
  { port, close }: HttpServer,
  onReady: (handler: RequestListener) => void,
): Promise<TestServer> {
  const [dump, signingKey] = await Promise.all([emptyDatabase(), newSigningKey()]);
  const { settings, output, extensions } = readOptions(quieted(options), (given) => ({
    // Passkeys need a name, and do not work at an IP address.
    environment: throwawayEnvironment(given, `http://localhost:${port}`, signingKey),
    warnings: [],
  }));
  const mailbox = new Mailbox(settings);
  const app = await openApp(settings, output, extensions, {
    openDatabase: (migrating) => openPgliteInMemory(dump, settings.DATABASE_SCHEMA, migrating),
    transport: mailbox,
  });
  onReady(createNodeHandler(app.dispatcher, settings, output.logger));

  const users = new TestUsers(app.parts);
  // Another program may have the same port at ::1, where `localhost` can lead too.
  const ownUrl = `http://${HOST}:${port}${settings.basePath}/graphql`;
  let stopped: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopped ??= close().then(app.stop));
  return {
    url: publicUrlOf(settings, "/graphql"),
    send: createSend(ownUrl),
    async createUser(wanted = {}) {
      if (stopped) throw new Error("The test server has been stopped.");
      const user = await users.create(wanted);
      return { ...user, send: createSend(ownUrl, user.accessToken) };
    },
    mails: (to) => mailbox.all(app.outbox, to),
    nextMail: (to) => mailbox.next(to),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

/** The log is dropped. Warnings and unexpected errors are printed, because no response says anything about them. */
function quieted<Tables>(options: KagibanOptions<Tables>): KagibanOptions<Tables> {
  const drop = (): void => {};
  checkLogger(options.logger);
  return {
    ...options,
    logger: { debug: drop, info: drop, warn: (_fields, message) => console.warn(message), error: drop },
    onError(error, details) {
      console.error(error);
      return options.onError?.(error, details);
    },
  };
}
