import { join } from "node:path";
import type { GraphQLSchema } from "graphql";
import type { Migration } from "kysely";
import { buildContext, type ContextBuilder } from "../api/context.js";
import type { Logger } from "../base/logging/logger.js";
import type { Settings } from "../base/settings/settings.js";
import { startFillingSearchKeys } from "../core/accounts/search-backfill.js";
import { Users } from "../core/accounts/users.js";
import { startPruning } from "../core/audit/pruner.js";
import { SecondFactorRule } from "../core/sessions/second-factor-rule.js";
import { Sessions } from "../core/sessions/sessions.js";
import { Tokens } from "../core/sessions/tokens.js";
import { Viewers } from "../core/sessions/viewer.js";
import { checkFingerprint } from "../platform/keys/check-fingerprint.js";
import { loadKeys } from "../platform/keys/load-keys.js";
import { Vault } from "../platform/keys/vault.js";
import { Courier } from "../platform/mail/courier.js";
import { createFolderTransport } from "../platform/mail/folder-transport.js";
import { Mailer } from "../platform/mail/mailer.js";
import { Outbox } from "../platform/mail/outbox.js";
import { createSmtpTransport } from "../platform/mail/smtp-transport.js";
import type { MailTemplates } from "../platform/mail/templates.js";
import { PasswordHasher } from "../platform/passwords/password-hasher.js";
import { createProviders } from "../platform/providers/create-providers.js";
import type { Database } from "../platform/storage/database/tables.js";
import { openDatabase, openKeyValueStore, pingStores } from "../platform/storage/open-stores.js";
import { GraphQLEndpoint } from "../server/graphql/endpoint.js";
import { createSchema } from "../server/graphql/schema.js";
import { createHandler } from "../server/http/handler.js";
import { createRoutes } from "../server/http/routes.js";
import { startHttpServer } from "../server/http/server.js";
import type { Metrics } from "../server/metrics/metrics.js";
import { createPageRoutes } from "../server/pages/page-routes.js";
import { createFeatures, type Foundation, RESOLVER_CLASSES } from "./features.js";

export interface Output {
  logger: Logger;
  /** For the person at the terminal; never used in production. */
  print(text: string): void;
}

/** What a program that uses Kagiban as a library adds to it. */
export interface Extensions extends Pick<Foundation, "onUserCreated"> {
  migrations?: Record<string, Migration>;
  resolvers?(database: Database): readonly object[];
  mails?: Partial<MailTemplates>;
}

export interface App {
  port: number;
  schema: GraphQLSchema;
  database: Database;
  /** Finishes the requests in flight, then closes the stores. */
  stop(): Promise<void>;
}

/** Starts a server. If that fails, whatever was opened is closed again. */
export async function startApp(
  settings: Settings,
  output: Output,
  extensions: Extensions = {},
): Promise<App> {
  const closers: (() => Promise<void>)[] = [];
  const stop = async (): Promise<void> => {
    for (const close of closers.splice(0).reverse()) {
      await close().catch((error: unknown) => output.logger.error({ error }, "could not close cleanly"));
    }
  };
  try {
    return { ...(await wire(settings, output, extensions, (close) => closers.push(close))), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function wire(
  settings: Settings,
  { logger, print }: Output,
  { migrations, resolvers, mails = {}, onUserCreated }: Extensions,
  onStop: (close: () => Promise<void>) => void,
): Promise<Omit<App, "stop">> {
  const store = await openKeyValueStore(settings, logger);
  onStop(() => store.close());
  const database = await openDatabase(settings, logger, {
    ownMigrations: migrations,
    onWait: (message) => logger.warn(message),
    onCreate: () => print("Creating the database. This happens once."),
  });
  onStop(() => database.destroy());

  const keys = await loadKeys(settings);
  const vault = await Vault.create(keys.encryptionSecret);
  await checkFingerprint(database, vault);

  const tokens = await Tokens.create(keys, settings);
  const passwords = await PasswordHasher.create(settings);
  const sessions = new Sessions(store, tokens, vault, settings);
  const outbox = new Outbox(database, vault);
  const mailer = new Mailer(outbox, settings.APP_NAME, mails, logger);
  const users = new Users(database);
  const secondFactorRule = new SecondFactorRule(database, settings);
  const viewers = new Viewers(sessions, users, secondFactorRule, settings);

  const features = createFeatures({
    settings,
    logger,
    database,
    store,
    vault,
    passwords,
    mailer,
    sessions,
    users,
    secondFactorRule,
    providers: createProviders(settings),
    onUserCreated,
  });
  const schema = createSchema(RESOLVER_CLASSES, features.resolvers, resolvers?.(database), (warning) =>
    logger.warn(warning),
  );
  const contextOf: ContextBuilder = (headers, caller, report) =>
    buildContext(viewers, headers.authorization, caller, report);
  const graphql = await GraphQLEndpoint.start(schema, contextOf, settings);
  onStop(() => graphql.stop());

  const transport = settings.SMTP_URL
    ? createSmtpTransport(settings.SMTP_URL, settings)
    : createFolderTransport(join(settings.DATA_DIR, "mail"), settings, print);
  const courier = new Courier(outbox, transport, logger);
  onStop(() => courier.stop());

  let metrics: Metrics | undefined;
  if (settings.METRICS_PORT) {
    // On a port of their own, so that the public one cannot show them by mistake.
    metrics = new (await import("../server/metrics/metrics.js")).Metrics({ passwords, outbox, courier });
    const { METRICS_HOST: host, METRICS_PORT: port } = settings;
    onStop(
      (await startHttpServer(metrics.handler, host, port, settings.KEEP_ALIVE_SECONDS, "METRICS_")).close,
    );
  }

  const routes = createRoutes({
    settings,
    graphql,
    viewers,
    visits: features.visits,
    jwks: tokens.jwks,
    pages: createPageRoutes(settings),
    pingStores: () => pingStores(database, store),
  });
  const server = await startHttpServer(
    createHandler(routes, settings, logger, metrics),
    settings.HOST,
    settings.PORT,
    settings.KEEP_ALIVE_SECONDS,
  );
  onStop(() => server.close());
  courier.start();
  onStop(startPruning(database, settings.AUDIT_LOG_SECONDS, logger));
  onStop(startFillingSearchKeys(database, logger));

  return { port: server.port, schema, database };
}
