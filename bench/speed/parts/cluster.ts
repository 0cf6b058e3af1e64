import { seedSessions } from "../data/sessions.js";
import { accountReads } from "../load/kagiban-workloads.js";
import { contender, interleave } from "../load/rounds.js";
import { costs, type Load, rates } from "../load/wrk.js";
import { spread } from "../report/figures.js";
import { peakOf } from "../report/peak.js";
import { atLeast, compare, type Row } from "../report/table.js";
import { startCluster } from "../rig/redis.js";
import type { Rig } from "../rig/rig.js";
import { cpuSeconds } from "../rig/usage.js";

const MASTERS = 3;

/** The masters share one core with PostgreSQL and wrk, so the rate says less than Kagiban's CPU time does. */
export async function measureCluster(rig: Rig): Promise<Row[]> {
  const holders = await rig.holders();
  await rig.use("one core");
  const { url, pids } = await startCluster(MASTERS);
  const reads = accountReads(await seedSessions({ ...rig.settings, REDIS_URL: url }, holders));
  const [onOne, onCluster] = await Promise.all([
    rig.startKagiban("one-redis"),
    rig.startKagiban("cluster", { REDIS_URL: url }),
  ]);
  const mastersSeconds = (): number => pids.reduce((sum, pid) => sum + cpuSeconds(pid), 0);

  const { one, three } = await interleave(
    {
      one: contender(onOne, accountReads(holders)),
      async three(seconds): Promise<Load & { redisUs: number }> {
        const before = mastersSeconds();
        const load = await contender(onCluster, reads)(seconds);
        return { ...load, redisUs: ((mastersSeconds() - before) * 1e6) / load.answers };
      },
    },
    rig.sizes,
  );
  return [
    compare(
      "CPU time for account on one Redis, against a Cluster",
      " µs",
      costs(one),
      costs(three),
      atLeast(0.8),
    ),
    compare("  the Cluster's rate, against that on one Redis", "/s", rates(three), rates(one)),
    {
      measure: "  the masters' CPU time for a request",
      result: spread(
        three.map(({ redisUs }) => redisUs),
        " µs",
      ),
    },
    peakOf([onCluster]),
  ];
}
