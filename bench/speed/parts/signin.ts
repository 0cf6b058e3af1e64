import { setTimeout as sleep } from "node:timers/promises";
import { askAll } from "../load/client.js";
import { newClientSignins, returningSignins } from "../load/kagiban-workloads.js";
import { contender, interleave } from "../load/rounds.js";
import { duringSignins } from "../load/signin-rate.js";
import type { Workload } from "../load/workload.js";
import { peakOf } from "../report/peak.js";
import { atLeast, compare, type Row } from "../report/table.js";
import { CORES } from "../rig/cores.js";
import { launch } from "../rig/processes.js";
import type { Rig } from "../rig/rig.js";
import { type Server, script } from "../rig/servers.js";

/** Far more than two cores can hash. */
const NEW_CLIENTS_PER_SECOND = 1000;

export async function measureSignin(rig: Rig): Promise<Row[]> {
  const { smtp, database } = rig.stores;
  const signers = await rig.signers();
  await rig.use("both cores");
  const [kagiban, release] = await Promise.all([rig.startKagiban("signin"), rig.startRelease()]);
  await askAll(release.url, returningSignins(signers), 8);
  await rig.untilMailIsSent(release.database);
  // Read after a sign-in, which renews any hash that does not have Kagiban's parameters.
  const { rows } = await database.client.query("select password_hash from users where id = $1", [
    signers[0]?.id,
  ]);

  async function signinRate(
    server: Server,
    workload: Workload,
    seconds: number,
    mailsNotices: boolean,
  ): Promise<number> {
    const itsDatabase = server === release ? release.database : database;
    async function signIn(allSeconds: number): Promise<void> {
      const mailsBefore = smtp.mailCount();
      const { answers } = await contender(server, workload)(allSeconds);
      await rig.untilMailIsSent(itsDatabase);
      const mails = smtp.mailCount() - mailsBefore;
      if (mailsNotices ? mails < answers : mails > 0)
        throw new Error(`${answers} sign-ins sent ${mails} mails.`);
    }
    return (await duringSignins(itsDatabase, signIn, seconds, () => sleep(seconds * 1000))).signinsPerSecond;
  }

  const { fast, bare, released, returning, fresh } = await interleave(
    {
      fast: () => bareVerifyRate("@node-rs/argon2", rows[0].password_hash, rig.sizes.roundSeconds),
      bare: () => bareVerifyRate("argon2", rows[0].password_hash, rig.sizes.roundSeconds),
      released: (seconds) => signinRate(release, returningSignins(signers), seconds, false),
      returning: (seconds) => signinRate(kagiban, returningSignins(signers), seconds, false),
      fresh: (seconds) =>
        signinRate(kagiban, newClientSignins(signers, NEW_CLIENTS_PER_SECOND * seconds), seconds, true),
    },
    // At some hundred a second, code takes long to get hot, and a round holds few.
    { ...rig.sizes, warmUpSeconds: 4 * rig.sizes.warmUpSeconds, roundSeconds: 2 * rig.sizes.roundSeconds },
  );
  return [
    compare("signin on both cores, against the release", "/s", returning, released, atLeast(1.4)),
    compare("  against argon2's verify alone", "/s", returning, bare, atLeast(0.8)),
    compare("  against @node-rs/argon2's verify alone", "/s", returning, fast),
    compare("signin from new clients, each mailed a notice, against known", "/s", fresh, returning),
    peakOf([kagiban]),
  ];
}

async function bareVerifyRate(library: string, hash: string, seconds: number): Promise<number> {
  const env = { LIBRARY: library, HASH: hash, SECONDS: String(seconds), UV_THREADPOOL_SIZE: "2" };
  return Number(
    await launch("argon2", [process.execPath, ...script("argon2")], { cores: CORES.both, env }).finish(),
  );
}
