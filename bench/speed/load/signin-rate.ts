import { setTimeout as sleep } from "node:timers/promises";
import type { Database } from "../rig/postgres.js";

/** Sign-ins start this much earlier and end this much later, so that the hash queue is full all the while. */
const MARGIN_SECONDS = 1;

/**
 * Sign-ins a second during `meanwhile`, by the audit log. The load's own count would leave out the
 * work done for those in flight at its end, which are a second's worth.
 */
export async function duringSignins<Result>(
  { client }: Database,
  signIn: (seconds: number) => Promise<unknown>,
  seconds: number,
  meanwhile: () => Promise<Result>,
): Promise<{ result: Result; signinsPerSecond: number }> {
  async function count(): Promise<number> {
    const { rows } = await client.query("select count(*) from audit_events where type = 'SIGNED_IN'");
    return Number(rows[0].count);
  }

  const [measured] = await Promise.all([
    sleep(MARGIN_SECONDS * 1000).then(async () => {
      const [before, start] = [await count(), performance.now()];
      const result = await meanwhile();
      return { result, signinsPerSecond: ((await count()) - before) / ((performance.now() - start) / 1000) };
    }),
    signIn(seconds + 2 * MARGIN_SECONDS),
  ]);
  return measured;
}
