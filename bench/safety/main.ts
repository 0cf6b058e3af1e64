// Measures what tests must not, because it is a matter of time or memory. See docs/reference/security.md.

import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isLoopback } from "../../src/base/settings/values.js";
import { newEmail, times } from "../../test/support/api.js";
import { endFile } from "../../test/support/cleanup.js";
import { startIdentityProvider } from "../../test/support/identity-provider.js";
import { createTestDatabase, createTestPrefix } from "../../test/support/real-stores.js";
import { measureFlood } from "./flood.js";
import { type Row, type Server, startServer, timed } from "./harness.js";
import { measureOutages } from "./outages.js";
import { measureInvited, measureTiming, measureWithoutPassword } from "./timing.js";

const ACCOUNTS = 200;

const provider = await startIdentityProvider();
const EVERY_WAY_IN = {
  ...provider.settings,
  // Each email address gets six mails.
  MAILS_PER_EMAIL_PER_HOUR: "10",
  SIGNIN_METHODS: "password,passkey,code",
  PUBLIC_URL: "https://auth.example.com",
};

async function signUpMany(server: Server, form = {}): Promise<string[]> {
  const emails: string[] = [];
  while (emails.length < ACCOUNTS) emails.push((await server.signUp(form)).email);
  return emails;
}

async function measureInvitations(cwd: string, settings: Record<string, string>): Promise<Row[]> {
  const email = newEmail();
  const server = await startServer(cwd, {
    ...settings,
    ...EVERY_WAY_IN,
    SIGNUP: "invited",
    ADMIN_EMAILS: email,
  });
  const [admin, invited] = [await server.signUp({ email }), times(ACCOUNTS, newEmail)];
  for (const each of invited) await timed("OK", () => server.call("inviteUser", { email: each }, admin));
  return measureInvited(server, invited).finally(server.stop);
}

async function report(title: string, settings: Record<string, string>, idleTargetMb?: number): Promise<void> {
  const cwd = mkdtempSync(join(tmpdir(), "kagiban-bench-"));
  try {
    const server = await startServer(cwd, { ...settings, ...EVERY_WAY_IN });
    await sleep(3000);
    const idleMb = server.residentMb();
    const target = idleTargetMb ? `under ${idleTargetMb} MB` : "none";
    const rows: Row[] = [
      {
        measure: "idle memory",
        result: `${idleMb.toFixed(0)} MB`,
        target,
        met: idleMb < (idleTargetMb ?? Infinity),
      },
    ];

    const emails = await signUpMany(server);
    rows.push(...(await measureTiming(server, provider, emails)));
    rows.push(...(await measureWithoutPassword(server, await signUpMany(server, { password: null }))));
    rows.push(...(await measureFlood(server, emails)));
    await server.stop();
    rows.push(...(await measureInvitations(cwd, settings)));
    if (settings.DATABASE_URL) rows.push(...(await measureOutages(cwd, settings)));

    console.log(`\n${title}`);
    for (const { measure, result, target, met } of rows) {
      console.log(`  ${measure.padEnd(60)}${result.padEnd(28)}${target.padEnd(18)}${met ? "" : "MISSED"}`);
    }
    if (rows.some(({ met }) => !met)) process.exitCode = 1;
  } finally {
    rmSync(cwd, { recursive: true, force: true, maxRetries: 5 });
  }
}

const urls = [process.env.TEST_DATABASE_URL, process.env.TEST_REDIS_URL].filter(Boolean);
if (!urls.every(isLoopback)) throw new Error("The benchmark floods its stores, so they must be on loopback.");

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
await report("Embedded", {});
if (urls.length < 2) {
  console.log("\nSet TEST_DATABASE_URL and TEST_REDIS_URL to measure on PostgreSQL and Redis too.");
} else {
  const [database, prefix] = [await createTestDatabase(), createTestPrefix()];
  await report("PostgreSQL and Redis", { DATABASE_URL: database.url, ...prefix.settings }, 200).finally(() =>
    Promise.all([database.drop(), prefix.clear()]),
  );
}
await endFile();
