import type { Kysely, Migration } from "kysely";
import { StartupError } from "../base/errors/startup-error.js";
import { createServerLogger } from "../base/logging/logger.js";
import { readSources, variablesOf } from "../base/settings/environment.js";
import { isProviderSetting, type ProviderSettingName } from "../base/settings/providers.js";
import { settingsSchema } from "../base/settings/schema.js";
import { loadSettings } from "../base/settings/settings.js";
import { MAIL_NAMES } from "../platform/mail/mailer.js";
import type { MailTemplates } from "../platform/mail/templates.js";
import { type Extensions, startApp } from "./app.js";
import { announce } from "./welcome.js";

export interface Account {
  id: string;
  email: string;
  familyName: string;
  firstName: string;
  familyNameKana: string | null;
  firstNameKana: string | null;
  roles: string[];
  createdAt: Date;
  totpEnabled: boolean;
}

/** The signed-in user who is asking. */
export interface Viewer {
  readonly id: string;
  /** From `Accept-Language`. */
  readonly language: "en" | "ja";
  /** As it is now. Do not call it inside a transaction: the embedded database has one connection. */
  account(): Promise<Account>;
}

type SettingName = keyof typeof settingsSchema.shape | ProviderSettingName;

/** `Tables` describes your own tables to Kysely, in camel case; the database has them in snake case. */
export interface KagibanOptions<Tables = unknown> {
  /** These win over the environment and `.env`. An empty one counts as not set. */
  settings?: { [Name in SettingName | `${SettingName}_FILE`]?: string | number | boolean };
  /** For your own tables. They run in order of name, after Kagiban's and before the server listens. */
  migrations?: Record<string, Migration>;
  /** Instances of TypeGraphQL resolver classes. Their fields join the schema. */
  resolvers?(database: Kysely<Tables>): readonly object[];
  /** Runs in the transaction that stores a user who has signed up. If it throws, there is no user. */
  onUserCreated?(account: Account, transaction: Kysely<Tables>): unknown;
  /** In place of Kagiban's own wording. */
  mails?: Partial<MailTemplates>;
}

export interface Kagiban {
  /** Of `/graphql`. */
  readonly url: string;
  /** Finishes the requests in flight, then closes the stores. */
  stop(): Promise<void>;
}

/** Starts the server that `kagiban serve` runs, with your additions. */
export async function startKagiban<Tables = unknown>(options: KagibanOptions<Tables> = {}): Promise<Kagiban> {
  const { settings: given = {}, ...extensions } = options;
  const ofProviders = Object.keys(given).filter(isProviderSetting);
  requireKnown("setting", given, [...Object.keys(settingsSchema.shape).flatMap(variablesOf), ...ofProviders]);
  requireKnown("mail", options.mails ?? {}, MAIL_NAMES);
  const texts = Object.entries(given).map(([name, value]) => [name, `${value ?? ""}`]);
  const { environment, warnings } = readSources(Object.fromEntries(texts));
  const settings = loadSettings(environment, warnings);
  const logger = createServerLogger(settings);
  for (const warning of warnings) logger.warn(warning);
  // The same database, seen through the program's tables instead of ours.
  const { port, stop } = await startApp(settings, { logger, print: console.log }, extensions as Extensions);
  return { url: announce(settings, port, logger), stop };
}

/** In JavaScript, a mistyped name would otherwise leave a default in force unnoticed. */
function requireKnown(kind: string, given: object, known: readonly string[]): void {
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown) throw new StartupError(`Kagiban has no ${kind} named ${unknown}.`);
}
