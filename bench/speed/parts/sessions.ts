import { POPULATION, personAt } from "../data/population.js";
import { seedSessions } from "../data/sessions.js";
import { accountReads, type Holder } from "../load/kagiban-workloads.js";
import { contender, interleave } from "../load/rounds.js";
import { CONNECTIONS } from "../load/workload.js";
import { costs, type Load, rates } from "../load/wrk.js";
import { figure, spread } from "../report/figures.js";
import { peakOf } from "../report/peak.js";
import { atLeast, compare, type Row } from "../report/table.js";
import type { Rig } from "../rig/rig.js";
import type { Server } from "../rig/servers.js";
import { cpuSeconds } from "../rig/usage.js";

/** More than one core can answer. wrk is given no more requests than that, because it holds them all in memory. */
const REQUESTS_PER_SECOND = 40_000;

type Shares = Record<"postgresUs" | "redisUs", number>;

/** Each token is another user's, so the stores have as many rows and keys to find. */
export async function measureSessions(rig: Rig): Promise<Row[]> {
  const { postgres, redis } = rig.stores;
  const { sessions, manySessions, roundSeconds } = rig.sizes;
  await rig.use("both cores");
  const database = await postgres.createDatabase("sessions");
  await rig.populate(database, manySessions);
  await database.client.query("update users set disabled = false where disabled");
  // With a prefix of their own, these sessions do not end those of the other parts.
  const settings = { DATABASE_URL: database.url, REDIS_KEY_PREFIX: "crowded:" };
  const people = Array.from({ length: manySessions }, (_, index) =>
    personAt((index * POPULATION) / manySessions),
  );
  const holders = await seedSessions({ ...rig.settings, ...settings }, people);
  await rig.use("one core");
  const [calm, crowded] = await Promise.all([
    rig.startKagiban("few", settings),
    rig.startKagiban("many", settings),
  ]);

  const someReads = accountReads(holders.filter((_, index) => index % (manySessions / sessions) === 0));
  await contender(crowded, someReads)(rig.sizes.warmUpSeconds);
  const useNext = inTurn(crowded, holders);
  const firstUses: Load[] = [];
  for (let used = 0; used < holders.length; used += firstUses.at(-1)?.answers ?? 0)
    firstUses.push(await useNext(roundSeconds));
  // The last round ran into the second lap.
  if (firstUses.length > 1) firstUses.pop();

  const { few, many } = await interleave(
    {
      few: contender(calm, someReads),
      async many(seconds): Promise<Load & Shares> {
        const [postgresBefore, redisBefore] = [await postgres.cpuSeconds(), cpuSeconds(redis.pid)];
        const load = await useNext(seconds);
        const forEach = (cpu: number): number => (cpu * 1e6) / load.answers;
        return {
          ...load,
          postgresUs: forEach((await postgres.cpuSeconds()) - postgresBefore),
          redisUs: forEach(cpuSeconds(redis.pid) - redisBefore),
        };
      },
    },
    rig.sizes,
  );
  const share = (store: keyof Shares): string =>
    spread(
      many.map((round) => round[store]),
      " µs",
    );
  const measure = `account with ${figure(manySessions)} tokens in turn, against ${figure(sessions)}`;
  return [
    compare(measure, "/s", rates(many), rates(few), atLeast(0.75)),
    compare("  CPU time for a request", " µs", costs(many), costs(few)),
    compare("  the same at each token's first use", " µs", costs(firstUses), costs(few)),
    { measure: "  PostgreSQL's CPU time for a request", result: share("postgresUs") },
    { measure: "  Redis's", result: share("redisUs") },
    peakOf([crowded]),
  ];
}

/** Each round goes on with the tokens that were used longest ago. */
function inTurn(kagiban: Server, holders: Holder[]): (seconds: number) => Promise<Load> {
  let line = holders;
  return async (seconds) => {
    const batch = line.slice(0, REQUESTS_PER_SECOND * seconds);
    const load = await contender(kagiban, accountReads(batch))(seconds);
    const used = load.answers + CONNECTIONS;
    if (used > batch.length && batch.length < line.length) throw new Error("wrk ran out of tokens.");
    line = [...line.slice(used % line.length), ...line.slice(0, used % line.length)];
    return load;
  };
}
