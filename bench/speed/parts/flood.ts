import { accountReads, returningSignins } from "../load/kagiban-workloads.js";
import { contender, interleave } from "../load/rounds.js";
import { duringSignins } from "../load/signin-rate.js";
import { applyLoad, p99s, rates } from "../load/wrk.js";
import { spread } from "../report/figures.js";
import { atLeast, compare, type Row } from "../report/table.js";
import type { Rig } from "../rig/rig.js";

export async function measureFlood(rig: Rig): Promise<Row[]> {
  const [holders, signers] = [await rig.holders(), await rig.signers()];
  await rig.use("both cores");
  const kagiban = await rig.startKagiban("flood");
  const reads = accountReads(holders);
  const signIn = contender(kagiban, returningSignins(signers));

  const { calm, flooded } = await interleave(
    {
      calm: contender(kagiban, reads),
      flooded: (seconds) =>
        duringSignins(rig.stores.database, signIn, seconds, () => applyLoad(kagiban, reads, seconds)),
    },
    rig.sizes,
  );
  const flood = flooded.map((round) => round.result);
  const signinRates = flooded.map((round) => round.signinsPerSecond);
  return [
    compare("account in a flood on both cores, against none", "/s", rates(flood), rates(calm), atLeast(0.4)),
    compare("  p99", " ms", p99s(flood), p99s(calm)),
    { measure: "  sign-ins meanwhile", result: spread(signinRates, "/s") },
  ];
}
