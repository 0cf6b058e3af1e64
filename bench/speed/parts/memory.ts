import { truncateSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { accountReads, returningSignins, verifications } from "../load/kagiban-workloads.js";
import { applyLoad } from "../load/wrk.js";
import { figure } from "../report/figures.js";
import { peakOf } from "../report/peak.js";
import { atMost, compare, type Row } from "../report/table.js";
import type { Rig } from "../rig/rig.js";
import { memoryMb } from "../rig/usage.js";

const SAMPLE_MS = 500;

export async function measureMemory(rig: Rig): Promise<Row[]> {
  const { soakSeconds } = rig.sizes;
  const [holders, signers] = [await rig.holders(), await rig.signers()];
  await rig.use("one core");
  const kagiban = await rig.startKagiban("memory");

  const soak = Promise.all([
    applyLoad(kagiban, accountReads(holders), soakSeconds, 48),
    applyLoad(kagiban, verifications(holders), soakSeconds, 14),
    applyLoad(kagiban, returningSignins(signers), soakSeconds, 2),
  ]);
  const samples: number[] = [];
  while (!(await Promise.race([soak, sleep(SAMPLE_MS)]))) {
    samples.push(memoryMb(kagiban.pid, "VmRSS"));
    // Ten minutes of log would fill a gigabyte.
    truncateSync(kagiban.logFile);
  }

  const [reads, checks, signins] = await soak;
  // The first fifth is left out: the heap and the compiled code are still growing to their size.
  const fifth = Math.ceil(samples.length / 5);
  const [early, late] = [samples.slice(fifth, 2 * fifth), samples.slice(-fifth)];
  return [
    peakOf([kagiban], `memory over ${soakSeconds} s of load: peak`),
    compare("  last fifth, against the second", " MB", late, early, atMost(1.05)),
    { measure: "  signed-in requests meanwhile", result: figure(reads.answers + checks.answers) },
    { measure: "  sign-ins meanwhile", result: figure(signins.answers) },
  ];
}
