import type { Sizes } from "../options.js";
import type { Server } from "../rig/servers.js";
import { untilIdle } from "../rig/usage.js";
import type { Workload } from "./workload.js";
import { applyLoad, type Load } from "./wrk.js";

type Contenders<Results> = { [Name in keyof Results]: (seconds: number) => Promise<Results[Name]> };
type Rounds<Results> = { [Name in keyof Results]: Results[Name][] };

/** Warms up each contender, then gives each a turn in every round, so that drift hits all alike. */
export async function interleave<Results>(
  contenders: Contenders<Results>,
  { rounds, roundSeconds, warmUpSeconds }: Pick<Sizes, "rounds" | "roundSeconds" | "warmUpSeconds">,
): Promise<Rounds<Results>> {
  const names = Object.keys(contenders) as (keyof Results)[];
  const results = {} as Rounds<Results>;
  for (const name of names) {
    // In two goes: V8 drops optimised code when connections first close, and compiles it again.
    for (let go = 0; go < 2; go++) await contenders[name](Math.ceil(warmUpSeconds / 2));
    results[name] = [];
  }
  for (let round = 0; round < rounds; round++) {
    for (const name of round % 2 ? names.toReversed() : names) {
      results[name].push(await contenders[name](roundSeconds));
    }
  }
  return results;
}

export function contender(server: Server, workload: Workload): (seconds: number) => Promise<Load> {
  return async (seconds) => {
    const load = await applyLoad(server, workload, seconds);
    await untilIdle(server.pid);
    return load;
  };
}
