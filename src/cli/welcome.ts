import { isIPv6 } from "node:net";
import { join } from "node:path";
import { FIRST_MUTATION } from "../graphql/first-mutation.js";
import type { Settings } from "../settings/settings.js";

export interface ServerDescription {
  url: string;
  accounts: string;
  sessions: string;
  mail: string;
}

/** Where the server listens and which stores it uses, without any credentials. */
export function describeServer(settings: Settings, port: number): ServerDescription {
  const { HOST, DATABASE_URL, REDIS_URL, SMTP_URL, DATA_DIR } = settings;
  const host = ["127.0.0.1", "0.0.0.0", "::"].includes(HOST) ? "localhost" : HOST;
  const redisNodes = REDIS_URL?.nodes.map((node) => `${node.host}:${node.port}`).join(", ");
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${port}/graphql`,
    accounts: DATABASE_URL
      ? `PostgreSQL at ${new URL(DATABASE_URL).host || "a local socket"}`
      : `embedded PGlite in ${DATA_DIR}`,
    sessions: REDIS_URL
      ? `Redis (${REDIS_URL.topology}) at ${redisNodes}`
      : "in this process's memory; a restart signs everyone out",
    mail: SMTP_URL
      ? `SMTP at ${new URL(SMTP_URL).host}`
      : `printed here, and saved in ${join(DATA_DIR, "mail")}`,
  };
}

export function welcome({ url, accounts, sessions, mail }: ServerDescription): string {
  return `
Kagiban is ready at ${url}

  Accounts  ${accounts}
  Sessions  ${sessions}
  Mail      ${mail}

Open that URL for Apollo Sandbox, and sign up:

${FIRST_MUTATION}

Then pass the temporaryUserId and the code from the mail to registerUser.
`;
}
