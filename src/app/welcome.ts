import { isIPv6 } from "node:net";
import { join } from "node:path";
import type { Logger } from "../base/logging/logger.js";
import { databaseHostOf } from "../base/settings/database.js";
import type { Settings } from "../base/settings/settings.js";
import { publicUrlOf } from "../base/urls.js";
import { FIRST_MUTATION } from "../server/graphql/first-mutation.js";
import { adviceOnEntry } from "./entry-advice.js";

interface ServerDescription {
  url: string;
  pages?: string;
  accounts: string;
  sessions: string;
  mail: string;
  workers?: number;
}

/** Says that the server is ready: to the log in production, and otherwise to a person. Returns its URL. */
export function announce(settings: Settings, port: number, logger: Logger): string {
  const server = describeServer(settings, port);
  const advice = [...adviceOnEntry(settings), ...adviceOnPages(settings)];
  if (settings.isProduction) {
    for (const line of advice) logger.warn(line);
    logger.info(server, "ready");
  } else console.log(welcome(server, advice));
  return server.url;
}

/** The program has its own greeting, so this only logs. It knows its port, and we do not. */
export function announceMounted(settings: Settings, hasPublicUrl: boolean, logger: Logger): void {
  if (!hasPublicUrl) {
    logger.warn(
      `PUBLIC_URL is not set, so the pages and the cookie work only if your server is at ${settings.PUBLIC_URL}`,
    );
  }
  for (const line of [...adviceOnEntry(settings), ...adviceOnPages(settings)]) logger.warn(line);
  logger.info(
    { ...describeServer(settings, settings.PORT), url: publicUrlOf(settings, "/graphql") },
    "ready",
  );
}

/** Settings that are valid, but that people who use the pages would stumble over. */
export function adviceOnPages(settings: Settings): string[] {
  if (!settings.PAGES) return [];
  const { origin } = new URL(settings.PUBLIC_URL);
  return [
    settings.MAX_SESSIONS_PER_USER === 1 &&
      "MAX_SESSIONS_PER_USER is 1, so signing in on a phone signs the laptop out. Raise it to allow both.",
    !hasAddress(settings) && "The pages work only at PUBLIC_URL. With PORT=0, set it, or choose a port.",
    !settings.PASSKEY_ORIGINS.includes(origin) &&
      `Passkeys will not work on the pages: check that PASSKEY_RP_ID and PASSKEY_ORIGINS allow ${origin}.`,
  ].filter((line) => line !== false);
}

function hasAddress({ PUBLIC_URL }: Settings): boolean {
  return new URL(PUBLIC_URL).port !== "0";
}

/** Where the server listens and which stores it uses, without any credentials. */
function describeServer(settings: Settings, port: number): ServerDescription {
  const { HOST, DATABASE_URL, DATABASE_SCHEMA, REDIS_URL, SMTP_URL, DATA_DIR } = settings;
  const host = ["127.0.0.1", "0.0.0.0", "::"].includes(HOST) ? "localhost" : HOST;
  const redisNodes = REDIS_URL?.nodes.map((node) => `${node.host}:${node.port}`).join(", ");
  const database = DATABASE_URL
    ? `PostgreSQL at ${databaseHostOf(DATABASE_URL)}`
    : `embedded PGlite in ${DATA_DIR}`;
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${port}${settings.basePath}/graphql`,
    pages: settings.PAGES && hasAddress(settings) ? publicUrlOf(settings, "/account") : undefined,
    accounts: DATABASE_SCHEMA ? `${database}, schema ${DATABASE_SCHEMA}` : database,
    sessions: REDIS_URL
      ? `Redis (${REDIS_URL.topology}) at ${redisNodes}`
      : "in this process's memory; a restart signs everyone out",
    mail: SMTP_URL
      ? `SMTP at ${new URL(SMTP_URL).host}`
      : `printed here, and saved in ${join(DATA_DIR, "mail")}`,
    workers: settings.workerCount > 1 ? settings.workerCount : undefined,
  };
}

function welcome(
  { url, pages, accounts, sessions, mail, workers }: ServerDescription,
  advice: string[],
): string {
  const paragraphs = [
    pages && `Sign up and sign in at ${pages}`,
    `Kagiban is ready at ${url}`,
    `  Accounts  ${accounts}\n  Sessions  ${sessions}\n  Mail      ${mail}${workers ? `\n  Workers   ${workers}` : ""}`,
    ...advice.map((line) => `Note: ${line}`),
    `To try the API, open ${url} for Apollo Sandbox, and sign up:`,
    FIRST_MUTATION,
    "Then pass the temporaryUserId and the code from the mail to registerUser.",
  ];
  return `\n${paragraphs.filter(Boolean).join("\n\n")}\n`;
}
