import { resolve } from "node:path";
import { z } from "zod";
import { parseColor, parseLogo } from "./brand.js";
import { parseDatabaseUrl, parseSchemaName } from "./database.js";
import { parseSecondFactorFor, parseSigninMethods, parseSignupDomains } from "./entry-rules.js";
import { parseSender, parseSmtpUrl } from "./mail.js";
import { parsePasskeyOrigins } from "./passkeys.js";
import { parsePrivateKey, parsePublicKeys } from "./pem.js";
import { parseProviderNames } from "./provider-values.js";
import { parseRedisUrl } from "./redis-url.js";
import { parseReturnUrls } from "./return-urls.js";
import { parseTokenAudiences } from "./token-audiences.js";
import * as value from "./values.js";
import { parseWebhookEvents, parseWebhookSecrets, parseWebhookUrls } from "./webhooks.js";
import { parseWorkers } from "./workers.js";

const YEAR_SECONDS = 365 * 24 * 3600;

/** Makes a setting of a parser that throws. */
function setting<Value>(parse: (text: string) => Value): z.ZodType<Value, string> {
  return z.string().transform((text, context) => {
    try {
      return parse(text);
    } catch (error) {
      context.addIssue({ code: "custom", message: (error as Error).message });
      return z.NEVER;
    }
  });
}

const line = setting(value.line);
const folder = setting((path) => resolve(path));
const seconds = setting(value.wholeNumber(1, YEAR_SECONDS));
const count = setting(value.wholeNumber(1, 1_000_000));

/** Every setting, as docs/reference/settings.md lists them. Defaults that depend on others are in `settings.ts`. */
export const settingsSchema = z.object({
  // A mistyped "production" must not start a server without its safeguards.
  NODE_ENV: setting(value.oneOf("production", "development", "test")).optional(),
  HOST: line.default("127.0.0.1"),
  PORT: setting(value.wholeNumber(0, 65535)).default(4000),
  WORKERS: setting(parseWorkers).default(1),
  PUBLIC_URL: setting(value.url("https", "http")).optional(),
  APP_NAME: line.default("Kagiban"),
  LOG_LEVEL: setting(value.oneOf("debug", "info", "warn", "error", "silent")).default("info"),
  CORS_ORIGINS: setting(value.origins).optional(),
  TRUSTED_PROXIES: setting(value.addressRanges).default([]),
  // Longer than the minute of common load balancers, so that they close first.
  KEEP_ALIVE_SECONDS: setting(value.wholeNumber(1, 24 * 3600)).default(72),
  INTROSPECTION: setting(value.flag).optional(),
  FEDERATION: setting(value.flag).default(false),
  METRICS_HOST: line.default("127.0.0.1"),
  METRICS_PORT: setting(value.wholeNumber(1, 65535)).optional(),

  PAGES: setting(value.flag).optional(),
  APP_LOGO: setting(parseLogo).optional(),
  APP_COLOR: setting(parseColor).default("#27478f"),
  RETURN_URLS: setting(parseReturnUrls).default([]),
  COOKIE_DOMAIN: setting(value.cookieDomain).optional(),

  DATABASE_URL: setting(parseDatabaseUrl).optional(),
  DATABASE_SCHEMA: setting(parseSchemaName).optional(),
  DATABASE_POOL_SIZE: setting(value.wholeNumber(1, 1000)).default(10),
  REDIS_URL: setting(parseRedisUrl).optional(),
  REDIS_KEY_PREFIX: setting(value.keyPrefix).default("kagiban:"),
  SMTP_URL: setting(parseSmtpUrl).optional(),
  MAIL_FROM: setting(parseSender).optional(),
  DATA_DIR: folder.prefault("data"),

  KEYS_DIR: folder.prefault("keys"),
  JWT_PRIVATE_KEY: setting(parsePrivateKey).optional(),
  JWT_PUBLIC_KEYS: setting(parsePublicKeys).default([]),
  JWT_AUDIENCE: line.optional(),
  TOKEN_AUDIENCES: setting(parseTokenAudiences).default([]),
  ENCRYPTION_SECRET: setting(value.secret).optional(),

  SESSION_IDLE_SECONDS: seconds.default(3600),
  SESSION_MAX_SECONDS: seconds.default(216_000),
  REMEMBER_SECONDS: setting(value.orOff(value.wholeNumber(1, YEAR_SECONDS))).optional(),
  MAX_SESSIONS_PER_USER: setting(value.wholeNumber(1, 100)).default(1),
  CONFIRM_CODE_SECONDS: seconds.default(3600),
  REAUTH_SECONDS: seconds.default(600),
  AUDIT_LOG_SECONDS: setting(value.wholeNumber(1, 30 * YEAR_SECONDS)).default(90 * 24 * 3600),
  USER_DIRECTORY: setting(value.oneOf("names", "emails", "admins")).default("names"),
  ADMIN_EMAILS: setting(value.emails).default([]),

  SIGNIN_METHODS: setting(parseSigninMethods).default(["password", "passkey"]),
  SIGNUP: setting(value.oneOf("open", "invited", "closed")).default("open"),
  SIGNUP_DOMAINS: setting(parseSignupDomains).default([]),
  INVITATION_SECONDS: seconds.default(7 * 24 * 3600),
  SECOND_FACTOR_FOR: setting(parseSecondFactorFor).default([]),

  TOTP_DRIFT_STEPS: setting(value.wholeNumber(0, 1)).default(1),
  PASSKEY_RP_ID: setting(value.domain).optional(),
  PASSKEY_ORIGINS: setting(parsePasskeyOrigins).optional(),
  // Each one's own settings are in `providers.ts`.
  PROVIDERS: setting(parseProviderNames).default([]),

  WEBHOOK_URLS: setting(parseWebhookUrls).default([]),
  WEBHOOK_SECRET: setting(parseWebhookSecrets).default([]),
  WEBHOOK_EVENTS: setting(parseWebhookEvents).prefault("user.*"),

  PASSWORD_MIN_LENGTH: setting(value.wholeNumber(8, 64)).default(8),
  PASSWORD_FORBIDDEN_WORDS: setting(value.words).default([]),
  PWNED_PASSWORDS_URL: setting(value.orOff(value.serviceUrl)).optional(),
  PASSWORD_HASH_MEMORY_KIB: setting(value.wholeNumber(19_456, 1_048_576)).default(19_456),
  PASSWORD_HASH_ITERATIONS: setting(value.wholeNumber(2, 100)).default(2),
  PASSWORD_HASH_QUEUE: count.default(100),
  UV_THREADPOOL_SIZE: setting(value.wholeNumber(1, 1024)).default(4),

  SIGNIN_FAILURES_BEFORE_WAIT: count.default(5),
  SIGNIN_FIRST_WAIT_SECONDS: seconds.default(60),
  SIGNIN_MAX_WAIT_SECONDS: seconds.default(3600),
  SIGNIN_FAILURES_PER_EMAIL_PER_HOUR: count.default(100),
  SIGNIN_FAILURES_PER_CLIENT_PER_HOUR: count.default(100),
  SECOND_FACTOR_FAILURES_BEFORE_WAIT: count.default(10),
  PASSKEY_CHALLENGES_PER_CLIENT_PER_HOUR: count.default(300),
  PROVIDER_CHALLENGES_PER_CLIENT_PER_HOUR: count.default(300),
  WRONG_CODES_PER_EMAIL_PER_DAY: count.default(20),
  MAILS_PER_EMAIL_PER_HOUR: count.default(5),
  MAILS_PER_CLIENT_PER_HOUR: count.default(30),
  NOTICES_PER_EMAIL_PER_HOUR: count.default(10),
  KNOWN_CLIENT_SECONDS: seconds.default(30 * 24 * 3600),
});
