import { join, resolve } from "node:path";
import type { z } from "zod";
import { StartupError } from "../errors/startup-error.js";
import { type Environment, isSet, unquote, variablesOf } from "./environment.js";
import type { Sender } from "./mail.js";
import { canUsePasskeys, isWithin, relyingPartyOf } from "./passkeys.js";
import { type ProviderSettings, readProviders } from "./providers.js";
import { settingsSchema } from "./schema.js";
import { collectTexts, KEY_FILES, type SettingFault, type Texts } from "./texts.js";
import { hasAudience } from "./token-audiences.js";
import { isLoopback } from "./values.js";
import { SECRET_ADVICE } from "./webhooks.js";
import { countWorkers, obstaclesToWorkers } from "./workers.js";

export { KEY_FILES };

export interface Settings extends Readonly<Omit<z.output<typeof settingsSchema>, "PROVIDERS">> {
  readonly isProduction: boolean;
  /** The library's option: what stands between `PUBLIC_URL` and each route. Empty, or such as `/auth`. */
  readonly basePath: string;
  /** How many processes serve, with `auto` worked out. */
  readonly workerCount: number;
  readonly PUBLIC_URL: string;
  readonly JWT_AUDIENCE: string;
  readonly MAIL_FROM: Sender;
  readonly CORS_ORIGINS: string[];
  /** Whose pages may use the session cookie. An origin that is allowed only by default is not among them. */
  readonly ownOrigins: string[];
  readonly INTROSPECTION: boolean;
  readonly PAGES: boolean;
  readonly PASSKEY_RP_ID: string;
  readonly PASSKEY_ORIGINS: string[];
  readonly PROVIDERS: ProviderSettings[];
}

export interface KeySettings extends Pick<Settings, "KEYS_DIR" | "SESSION_MAX_SECONDS" | "REMEMBER_SECONDS"> {
  /** The variable that gives the key or the secret, so that its file in `KEYS_DIR` is not read. */
  keySetBy: string | undefined;
  secretSetBy: string | undefined;
}

/** Everything but the keys can be tried without these. */
const KEY_SETTINGS: readonly string[] = [...Object.keys(KEY_FILES), "JWT_PUBLIC_KEYS"];

const APOLLO_SANDBOX_ORIGIN = "https://studio.apollographql.com";

const REQUIRED_IN_PRODUCTION: Readonly<Record<string, string>> = {
  PUBLIC_URL: "the https URL at which clients reach this server",
  DATABASE_URL: "the PostgreSQL database for accounts",
  REDIS_URL: "the Redis for sessions, codes and limits",
  SMTP_URL: "the server that sends mail",
  JWT_PRIVATE_KEY: `an RSA key, or the file ${KEY_FILES.JWT_PRIVATE_KEY} in KEYS_DIR, which "kagiban keys generate" makes`,
  ENCRYPTION_SECRET: `32 random characters or more, or the file ${KEY_FILES.ENCRYPTION_SECRET} in KEYS_DIR`,
  TRUSTED_PROXIES: "your proxies' addresses, or none if clients connect directly",
};

/** Checks every setting, and reports all faults together by name, with the `warnings` that may explain them. */
export function loadSettings(environment: Environment, warnings: readonly string[] = []): Settings {
  const { settings, faults } = inspectSettings(environment);
  if (!settings || faults.length > 0) throw new StartupError(listFaults([...faults, ...warnings]));
  return settings;
}

/** If only keys are at fault, there are `settings` too, which lack those keys. No server may run on them. */
export function inspectSettings(environment: Environment): { settings?: Settings; faults: string[] } {
  const collected = collectTexts(environment, Object.keys(settingsSchema.shape));
  const { texts } = collected;
  const isProduction = texts.NODE_ENV?.toLowerCase() === "production";
  const faults = faultsOf(collected, settingsSchema.safeParse(texts).error);
  if (isProduction) faults.push(...productionFaults(collected));

  const isSound = (name: string): boolean => !faults.some((fault) => fault.name === name);
  const data = settingsSchema.parse(
    Object.fromEntries(Object.entries(texts).filter(([name]) => isSound(name))),
  );
  const { providers, faults: providerFaults } = readProviders(data.PROVIDERS, environment);
  faults.push(...providerFaults);
  if (data.SIGNIN_METHODS.length === 0 && data.PROVIDERS.length === 0 && isSound("PROVIDERS")) {
    const text = "SIGNIN_METHODS is none, so nobody could sign in. List a provider in PROVIDERS.";
    faults.push({ name: "SIGNIN_METHODS", text });
  }
  if (data.WEBHOOK_URLS.length > 0 && data.WEBHOOK_SECRET.length === 0 && isSound("WEBHOOK_SECRET")) {
    faults.push({
      name: "WEBHOOK_SECRET",
      text: `WEBHOOK_SECRET is required with WEBHOOK_URLS. ${SECRET_ADVICE}.`,
    });
  }
  for (const { name, reason } of countWorkers(data) > 1 ? obstaclesToWorkers(data) : []) {
    if (isSound(name))
      faults.push({ name: "WORKERS", text: `WORKERS must be 1 without ${name}: ${reason}.` });
  }
  const relyingParty = relyingPartyOf(data);
  const isDomainKnown = isSound("PASSKEY_RP_ID") && isSound("PUBLIC_URL");
  if (isDomainKnown && data.PASSKEY_ORIGINS?.some((origin) => !canUsePasskeys(origin, relyingParty))) {
    const text = `PASSKEY_ORIGINS must be https outside the domain of PASSKEY_RP_ID, which is ${relyingParty}.`;
    faults.push({ name: "PASSKEY_ORIGINS", text });
  }
  const { COOKIE_DOMAIN, PUBLIC_URL = "http://localhost" } = data;
  if (COOKIE_DOMAIN && isSound("PUBLIC_URL") && !isWithin(PUBLIC_URL, COOKIE_DOMAIN)) {
    const text = "COOKIE_DOMAIN must be the host of PUBLIC_URL or a parent of it. Browsers refuse any other.";
    faults.push({ name: "COOKIE_DOMAIN", text });
  }
  const settings = { ...complete(data, isProduction), PROVIDERS: providers };
  if (hasAudience(data.TOKEN_AUDIENCES, settings.JWT_AUDIENCE)) {
    const text =
      "TOKEN_AUDIENCES must not hold the audience of sessions, which is JWT_AUDIENCE or else PUBLIC_URL. Give each API a name of its own.";
    faults.push({ name: "TOKEN_AUDIENCES", text });
  }
  return {
    settings: faults.every(({ name }) => KEY_SETTINGS.includes(name)) ? settings : undefined,
    faults: faults.map(({ text }) => text),
  };
}

/** Fills in the defaults that depend on other settings. */
function complete(data: z.output<typeof settingsSchema>, isProduction: boolean): Omit<Settings, "PROVIDERS"> {
  const publicUrl = data.PUBLIC_URL ?? `http://localhost:${data.PORT}`;
  const sender = data.MAIL_FROM ?? { name: "", address: `no-reply@${new URL(publicUrl).hostname}` };
  const corsOrigins = data.CORS_ORIGINS ?? (isProduction ? [] : [APOLLO_SANDBOX_ORIGIN]);
  const relyingParty = relyingPartyOf(data);
  return {
    ...data,
    isProduction,
    basePath: "",
    workerCount: countWorkers(data),
    PUBLIC_URL: publicUrl,
    JWT_AUDIENCE: data.JWT_AUDIENCE ?? publicUrl,
    MAIL_FROM: { name: sender.name || data.APP_NAME, address: sender.address },
    CORS_ORIGINS: corsOrigins,
    ownOrigins: [new URL(publicUrl).origin, ...(data.CORS_ORIGINS ?? [])],
    INTROSPECTION: data.INTROSPECTION ?? !isProduction,
    PAGES: data.PAGES ?? !isProduction,
    PASSKEY_RP_ID: relyingParty,
    PASSKEY_ORIGINS:
      data.PASSKEY_ORIGINS ??
      [new URL(publicUrl).origin, ...corsOrigins].filter((origin) => isWithin(origin, relyingParty)),
  };
}

/** What `kagiban keys` needs, which runs before the other settings are complete. */
export function loadKeySettings(environment: Environment): KeySettings {
  const schema = settingsSchema.pick({ KEYS_DIR: true, SESSION_MAX_SECONDS: true, REMEMBER_SECONDS: true });
  const collected = collectTexts(environment, Object.keys(schema.shape));
  const { data, error } = schema.safeParse(collected.texts);
  const faults = faultsOf(collected, error).map(({ text }) => text);
  if (!data || faults.length > 0) throw new StartupError(listFaults(faults));

  const setBy = (name: keyof typeof KEY_FILES): string | undefined => {
    const variable = variablesOf(name).find((each) => isSet(environment[each]));
    const path = resolve(unquote(environment[variable ?? name] ?? ""));
    // `NAME_FILE` may name the very file that `kagiban keys` looks after.
    return path === join(data.KEYS_DIR, KEY_FILES[name]) ? undefined : variable;
  };
  return { ...data, keySetBy: setBy("JWT_PRIVATE_KEY"), secretSetBy: setBy("ENCRYPTION_SECRET") };
}

export function listFaults(faults: readonly string[]): string {
  return ["These settings need a change:", ...faults].join("\n  - ");
}

function faultsOf({ labels, faults }: Texts, error: z.ZodError | undefined): SettingFault[] {
  const refused = (error?.issues ?? []).map(({ path, message }) => {
    const name = String(path[0]);
    return { name, text: `${labels[name] ?? name} ${message}.` };
  });
  return [...faults, ...refused];
}

function* productionFaults({ texts, faults }: Texts): Generator<SettingFault> {
  for (const [name, meaning] of Object.entries(REQUIRED_IN_PRODUCTION)) {
    const isGiven = name in texts || faults.some((fault) => fault.name === name);
    if (!isGiven) yield { name, text: `${name} is required in production: ${meaning}.` };
  }
  const publicUrl = texts.PUBLIC_URL;
  if (publicUrl?.startsWith("http://") && URL.canParse(publicUrl) && !isLoopback(publicUrl)) {
    yield {
      name: "PUBLIC_URL",
      text: "PUBLIC_URL must be https in production, unless it is a loopback address.",
    };
  }
}
