import { adviceOnEntry } from "../../app/entry-advice.js";
import { adviceOnPages } from "../../app/welcome.js";
import { reasonOf } from "../../base/errors/startup-error.js";
import type { Environment } from "../../base/settings/environment.js";
import { inspectSettings, listFaults, type Settings } from "../../base/settings/settings.js";
import { withDeadline } from "../../platform/storage/deadline.js";
import { checkBreaches } from "./check-breaches.js";
import { checkDatabase } from "./check-database.js";
import { checkKeys } from "./check-keys.js";
import { checkMail } from "./check-mail.js";
import { checkPorts } from "./check-ports.js";
import { checkProviders } from "./check-providers.js";
import { checkRedis } from "./check-redis.js";
import { checkWebhooks } from "./check-webhooks.js";
import { type Finding, fail, ok, warn } from "./finding.js";

const CHECK_TIMEOUT_MS = 20_000;

interface Check {
  part: string;
  run(settings: Settings): Promise<Finding[]>;
  /** For a failure that the check did not foresee. */
  advice(settings: Settings, reason: string): string;
}

const keyCheck = (hasFaultyKey: boolean): Check => ({
  part: "keys",
  run: (settings) => checkKeys(settings, hasFaultyKey),
  advice: () => "Check KEYS_DIR, and that this user may read and write it.",
});

const OTHER_CHECKS: readonly Check[] = [
  {
    part: "database",
    run: checkDatabase,
    advice: ({ DATABASE_URL }, reason) =>
      DATABASE_URL
        ? adviseOnConnection("DATABASE_URL", reason)
        : "Check DATA_DIR, and that this user may write to it. If its files are damaged, restore a backup.",
  },
  { part: "redis", run: checkRedis, advice: (_, reason) => adviseOnConnection("REDIS_URL", reason) },
  { part: "mail", run: checkMail, advice: (_, reason) => adviseOnConnection("SMTP_URL", reason) },
  { part: "provider", run: checkProviders, advice: () => "Check PROVIDERS." },
  { part: "breaches", run: checkBreaches, advice: () => "Check PWNED_PASSWORDS_URL." },
  { part: "webhooks", run: checkWebhooks, advice: () => "Check WEBHOOK_URLS." },
  { part: "port", run: checkPorts, advice: () => "Check HOST and PORT." },
];

/** Runs every check, so that one fault hides no other. Only faulty settings, keys aside, end it early. */
export async function* examine(
  environment: Environment,
  warnings: readonly string[] = [],
): AsyncGenerator<Finding & { part: string }> {
  const { settings, faults } = inspectSettings(environment);
  for (const warning of warnings) yield { part: "settings", ...warn(warning) };
  if (!settings) {
    const advice = "Mend them in the environment or .env, and run this again.";
    yield { part: "settings", ...fail(listFaults(faults), advice) };
    return;
  }
  const mode = settings.isProduction ? "production" : "development";
  yield { part: "settings", ...ok(`Valid for ${mode}${faults.length > 0 ? ", apart from the keys" : ""}.`) };
  for (const advice of adviceOnEntry(settings)) yield { part: "settings", ...warn(advice) };
  // Elsewhere the pages are on by default, and may be of no interest.
  if (settings.isProduction) {
    for (const advice of adviceOnPages(settings)) yield { part: "pages", ...warn(advice) };
  }
  for (const fault of faults) {
    yield { part: "keys", ...fail(fault, "Mend that setting, or restore the file from your backup.") };
  }

  for (const { part, run, advice } of [keyCheck(faults.length > 0), ...OTHER_CHECKS]) {
    const findings = await withDeadline(run(settings), CHECK_TIMEOUT_MS).catch((error: unknown) => [
      fail(reasonOf(error), advice(settings, reasonOf(error))),
    ]);
    for (const finding of findings) yield { part, ...finding };
  }
}

function adviseOnConnection(setting: string, reason: string): string {
  if (/password|auth|login|WRONGPASS|NOPERM|role /i.test(reason)) {
    return `Check the user, their rights and the password in ${setting}. Percent-encode special characters.`;
  }
  if (/certificate|ssl|tls/i.test(reason)) {
    return `Check that ${setting} and the server agree on TLS. For a private authority, set NODE_EXTRA_CA_CERTS in the environment, not in .env.`;
  }
  if (/\bOOM\b|READONLY|MISCONF/.test(reason))
    return `Give it room to write, or point ${setting} at the master.`;
  return `Start that server, or correct the host and port in ${setting}.`;
}
