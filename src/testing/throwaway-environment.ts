import { generateKeyPair, generateKeyPairSync, type KeyObject, randomBytes, randomUUID } from "node:crypto";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { type Environment, isSet, variablesOf } from "../base/settings/environment.js";
import { neededSettingsOf, prefixOf } from "../base/settings/providers.js";
import { settingsSchema } from "../base/settings/schema.js";
import { collectTexts } from "../base/settings/texts.js";

/** They name a real deployment's stores, services, keys and addresses. */
const IGNORED: readonly string[] = [
  ...["NODE_ENV", "HOST", "PORT", "PUBLIC_URL", "METRICS_HOST", "METRICS_PORT"],
  ...["COOKIE_DOMAIN", "PASSKEY_RP_ID", "PASSKEY_ORIGINS"],
  ...["DATABASE_URL", "DATA_DIR", "REDIS_URL", "SMTP_URL", "PWNED_PASSWORDS_URL"],
  ...["WEBHOOK_URLS", "WEBHOOK_SECRET"],
  ...["KEYS_DIR", "JWT_PRIVATE_KEY", "JWT_PUBLIC_KEYS", "ENCRYPTION_SECRET"],
].flatMap(variablesOf);

const PROVIDER_SECRET = /^PROVIDER_.*_(CLIENT_SECRET|PRIVATE_KEY|(CLIENT|TEAM|KEY)_ID_FILE)(_FILE)?$/;

/** All the tests come from one IP address. */
const PER_CLIENT_LIMITS = Object.keys(settingsSchema.shape).filter((name) => name.includes("_PER_CLIENT_"));

export async function newSigningKey(): Promise<KeyObject> {
  return (await promisify(generateKeyPair)("rsa", { modulusLength: 2048 })).privateKey;
}

/** The program's own rules, with none of its deployment. Neither the environment nor `.env` is read. */
export function throwawayEnvironment(
  given: Environment,
  publicUrl: string,
  signingKey: KeyObject,
): Environment {
  const kept = Object.fromEntries(
    Object.entries(given).filter(([name]) => !IGNORED.includes(name) && !PROVIDER_SECRET.test(name)),
  );
  const isMissing = (name: string): boolean => !variablesOf(name).some((variable) => isSet(kept[variable]));
  for (const name of PER_CLIENT_LIMITS.filter(isMissing)) kept[name] = "1000000";
  for (const name of providerSettingsOf(kept).filter(isMissing)) kept[name] = standInFor(name);

  // By default, key files would be looked for in the working directory.
  const nowhere = fileURLToPath(new URL(randomUUID(), import.meta.url));
  return {
    ...kept,
    NODE_ENV: "test",
    PUBLIC_URL: publicUrl,
    DATA_DIR: nowhere,
    KEYS_DIR: nowhere,
    JWT_PRIVATE_KEY: toPem(signingKey),
    ENCRYPTION_SECRET: randomBytes(32).toString("hex"),
  };
}

/** A program that names its providers keeps their credentials in the environment. */
function providerSettingsOf(environment: Environment): string[] {
  const { texts } = collectTexts(environment, ["PROVIDERS"]);
  const names = settingsSchema.shape.PROVIDERS.safeParse(texts.PROVIDERS).data ?? [];
  return names.flatMap((name) => neededSettingsOf(name).map((suffix) => prefixOf(name) + suffix));
}

function standInFor(name: string): string {
  if (name.endsWith("_ISSUER")) return `https://${randomUUID()}.invalid`;
  if (!name.endsWith("_PRIVATE_KEY")) return "test";
  return toPem(generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey);
}

function toPem(key: KeyObject): string {
  return key.export({ type: "pkcs8", format: "pem" }).toString();
}
