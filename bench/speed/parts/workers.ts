import { accountReads } from "../load/kagiban-workloads.js";
import { contender, interleave } from "../load/rounds.js";
import { costs, rates } from "../load/wrk.js";
import { peakOf } from "../report/peak.js";
import { compare, type Row } from "../report/table.js";
import type { Rig } from "../rig/rig.js";
import { childrenOf } from "../rig/usage.js";

/** The stores and wrk take most of the second core, so this shows what workers cost, and not how they scale. */
export async function measureWorkers(rig: Rig): Promise<Row[]> {
  const reads = accountReads(await rig.holders());
  await rig.use("both cores");
  const [alone, primary] = await Promise.all([
    rig.startKagiban("one-worker"),
    rig.startKagiban("two-workers", { WORKERS: "2" }),
  ]);
  const { one, two } = await interleave(
    { one: contender(alone, reads), two: contender(primary, reads) },
    rig.sizes,
  );
  return [
    compare("CPU time for account with two workers, against one", " µs", costs(two), costs(one)),
    compare("  the rate, on both cores", "/s", rates(two), rates(one)),
    peakOf(
      childrenOf(primary.pid).map((pid) => ({ pid })),
      "  peak of a worker's memory",
    ),
    peakOf([primary], "  peak of the primary's"),
  ];
}
