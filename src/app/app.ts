import { join } from "node:path";
import type { GraphQLSchema } from "graphql";
import type { Migration } from "kysely";
import { buildContext, type ContextBuilder } from "../api/context.js";
import type { Logger } from "../base/logging/logger.js";
import type { Settings } from "../base/settings/settings.js";
import { startFillingSearchKeys } from "../core/accounts/search-backfill.js";
import { Users } from "../core/accounts/users.js";
import { startPruning } from "../core/audit/pruner.js";
import { ServiceKeys } from "../core/service-keys/service-keys.js";
import { SecondFactorRule } from "../core/sessions/second-factor-rule.js";
import { Sessions } from "../core/sessions/sessions.js";
import { Tokens } from "../core/sessions/tokens.js";
import { Viewers } from "../core/sessions/viewer.js";
import { checkFingerprint } from "../platform/keys/check-fingerprint.js";
import { type Keys, loadKeys } from "../platform/keys/load-keys.js";
import { Vault } from "../platform/keys/vault.js";
import { Courier } from "../platform/mail/courier.js";
import { createFolderTransport } from "../platform/mail/folder-transport.js";
import type { Transport } from "../platform/mail/mail.js";
import { Mailer } from "../platform/mail/mailer.js";
import { Outbox } from "../platform/mail/outbox.js";
import { createSmtpTransport } from "../platform/mail/smtp-transport.js";
import type { OwnMails } from "../platform/mail/templates.js";
import { HashSecrets } from "../platform/passwords/hash-secrets.js";
import { PasswordHasher } from "../platform/passwords/password-hasher.js";
import { createProviders } from "../platform/providers/create-providers.js";
import type { MigrateOptions } from "../platform/storage/database/migrate.js";
import type { Database } from "../platform/storage/database/tables.js";
import { openDatabase, openKeyValueStore, pingStores } from "../platform/storage/open-stores.js";
import { DeliveryQueue } from "../platform/webhooks/queue.js";
import { Sender } from "../platform/webhooks/sender.js";
import { Webhooks } from "../platform/webhooks/webhooks.js";
import { GraphQLEndpoint } from "../server/graphql/endpoint.js";
import { type OwnContext, withOwnContext } from "../server/graphql/own-context.js";
import type { ProgramPlugin } from "../server/graphql/program-plugins.js";
import { createSchema } from "../server/graphql/schema.js";
import { Dispatcher } from "../server/http/dispatcher.js";
import { createNodeHandler } from "../server/http/node-handler.js";
import { createRoutes } from "../server/http/routes.js";
import { startHttpServer } from "../server/http/server.js";
import type { Metrics } from "../server/metrics/metrics.js";
import { createPageRoutes } from "../server/pages/page-routes.js";
import { createFeatures, type Foundation, type Parts, RESOLVER_CLASSES } from "./features.js";

export interface Output {
  logger: Logger;
  /** For the person at the terminal; never used in production. */
  print(text: string): void;
}

/** What a program that uses Kagiban as a library adds to it. */
export interface Extensions extends Pick<Foundation, "beforeSignup" | "onUserCreated" | "tokenClaims"> {
  profile?: Foundation["profileSchema"];
  migrations?: Record<string, Migration>;
  resolvers?(database: Database): readonly object[];
  mails?: OwnMails;
  context?: OwnContext;
  plugins?: readonly ProgramPlugin[];
}

/** In place of what the settings name. */
export interface StandIns {
  openDatabase?(options: MigrateOptions): Promise<Database>;
  transport?: Transport;
  keys?: Keys;
  /** The caller serves `metrics`. */
  hasNoMetricsServer?: boolean;
}

/** Kagiban with its stores open, and without a listener. */
export interface OpenApp {
  dispatcher: Dispatcher;
  viewers: Viewers;
  schema: GraphQLSchema;
  database: Database;
  outbox: Outbox;
  parts: Parts;
  metrics: Metrics | undefined;
  /** Closes the stores. */
  stop(): Promise<void>;
}

export interface App extends OpenApp {
  port: number;
  /** Finishes the requests in flight, then closes the stores. */
  stop(): Promise<void>;
}

/** Starts a server. If that fails, whatever was opened is closed again. */
export async function startApp(
  settings: Settings,
  output: Output,
  extensions: Extensions = {},
  standIns: StandIns = {},
): Promise<App> {
  const app = await openApp(settings, output, extensions, standIns);
  try {
    const handler = createNodeHandler(app.dispatcher, settings, output.logger);
    const { port, close } = await startHttpServer(
      handler,
      settings.HOST,
      settings.PORT,
      settings.KEEP_ALIVE_SECONDS,
    );
    return { ...app, port, stop: () => close().then(app.stop) };
  } catch (error) {
    await app.stop();
    throw error;
  }
}

export async function openApp(
  settings: Settings,
  output: Output,
  extensions: Extensions,
  standIns: StandIns = {},
): Promise<OpenApp> {
  const closers: (() => Promise<void>)[] = [];
  const stop = async (): Promise<void> => {
    for (const close of closers.splice(0).reverse()) {
      await close().catch((error: unknown) => output.logger.error({ error }, "could not close cleanly"));
    }
  };
  try {
    return { ...(await wire(settings, output, extensions, standIns, (close) => closers.push(close))), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function wire(
  settings: Settings,
  { logger, print }: Output,
  extensions: Extensions,
  standIns: StandIns,
  onStop: (close: () => Promise<void>) => void,
): Promise<Omit<OpenApp, "stop">> {
  const { migrations, resolvers, mails = {}, context, plugins } = extensions;
  const store = await openKeyValueStore(settings, logger);
  onStop(() => store.close());
  const database = await (standIns.openDatabase?.({ ownMigrations: migrations }) ??
    openDatabase(settings, logger, {
      ownMigrations: migrations,
      onWait: (message) => logger.warn(message),
      onCreate: () => print("Creating the database. This happens once."),
    }));
  onStop(() => database.destroy());

  const keys = standIns.keys ?? (await loadKeys(settings));
  const vault = await Vault.create(keys.encryptionSecret);
  await checkFingerprint(database, vault);

  const tokens = await Tokens.create(keys, settings);
  const passwords = await PasswordHasher.create(settings, new HashSecrets(database, vault), logger);
  const sessions = new Sessions(store, tokens, vault, settings);
  const outbox = new Outbox(database, vault);
  const mailer = new Mailer(outbox, settings.APP_NAME, mails, logger);
  const webhooks = new Webhooks(settings, vault);
  const users = new Users(database, webhooks);
  const secondFactorRule = new SecondFactorRule(database, settings);
  const viewers = new Viewers(sessions, users, secondFactorRule, settings);
  const serviceKeys = new ServiceKeys(database, logger);

  const features = createFeatures({
    settings,
    logger,
    database,
    store,
    vault,
    passwords,
    mailer,
    webhooks,
    tokens,
    sessions,
    users,
    secondFactorRule,
    serviceKeys,
    providers: createProviders(settings),
    profileSchema: extensions.profile,
    beforeSignup: extensions.beforeSignup,
    onUserCreated: extensions.onUserCreated,
    tokenClaims: extensions.tokenClaims,
  });
  const plainSchema = createSchema(
    RESOLVER_CLASSES,
    features.resolvers,
    resolvers?.(database),
    (warning) => logger.warn(warning),
    viewers,
  );
  const schema = settings.FEDERATION
    ? (await import("../server/graphql/federation/subgraph.js")).toSubgraph(plainSchema)
    : plainSchema;
  const contextOf: ContextBuilder = (headers, caller, report, readsAhead) =>
    buildContext(viewers, serviceKeys, headers.authorization, caller, report, readsAhead);
  const graphql = await GraphQLEndpoint.start(
    schema,
    withOwnContext(contextOf, context),
    settings,
    logger,
    plugins,
  );
  onStop(() => graphql.stop());

  const transport = settings.SMTP_URL
    ? createSmtpTransport(settings.SMTP_URL, settings)
    : createFolderTransport(join(settings.DATA_DIR, "mail"), settings, print);
  const courier = new Courier(outbox, standIns.transport ?? transport, logger);
  onStop(() => courier.stop());
  const queue = new DeliveryQueue(database, vault);
  const senders = webhooks.receivers.map((each) => new Sender(each, settings.WEBHOOK_SECRET, queue, logger));
  onStop(async () => void (await Promise.all(senders.map((sender) => sender.stop()))));

  let metrics: Metrics | undefined;
  if (settings.METRICS_PORT) {
    const { Metrics } = await import("../server/metrics/metrics.js");
    const measuring = new Metrics({ passwords, outbox, courier, database, senders });
    metrics = measuring;
    if (!standIns.hasNoMetricsServer) {
      const { startMetricsServer } = await import("../server/metrics/metrics-server.js");
      onStop((await startMetricsServer(() => measuring.collect(), settings.METRICS_PORT, settings)).close);
    }
  }

  const routes = createRoutes({
    settings,
    graphql,
    viewers,
    visits: features.parts.visits,
    jwks: tokens.jwks,
    pages: createPageRoutes(settings),
    pingStores: () => pingStores(database, store),
  });
  const dispatcher = new Dispatcher(routes, settings, logger, metrics);
  courier.start();
  for (const sender of senders) sender.start();
  webhooks.on("committed", () => {
    for (const sender of senders) sender.wake();
  });
  onStop(startPruning(database, settings.AUDIT_LOG_SECONDS, logger));
  onStop(startFillingSearchKeys(database, logger));

  return { dispatcher, viewers, schema, database, outbox, parts: features.parts, metrics };
}
