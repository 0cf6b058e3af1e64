import { setTimeout as sleep } from "node:timers/promises";
import { newEmail, tally, times } from "../../test/support/api.js";
import { quantile, type Row, type Server, timed } from "./harness.js";

const IN_FLIGHT = 500;
const DURATION_MS = 15_000;

/** Keeps 500 sign-ins in flight, each from a new client, while one signed-in user keeps asking. */
export async function measureFlood(server: Server, knownEmails: string[]): Promise<Row[]> {
  const { token } = await server.signUp();
  const endsAt = performance.now() + DURATION_MS;
  async function repeat<Result>(work: () => Promise<Result>, pauseMs = 0) {
    const results: Result[] = [];
    while (performance.now() < endsAt) {
      results.push(await work());
      if (pauseMs) await sleep(pauseMs);
    }
    return results;
  }

  await server.account(token);
  const [latencies, memory, ...lanes] = await Promise.all([
    repeat(() => timed("OK", () => server.account(token)), 20),
    repeat(async () => server.residentMb(), 200),
    ...times(IN_FLIGHT, (lane) =>
      repeat(async () => ({ outcome: (await server.signin(knownEmails[lane] ?? newEmail())).outcome })),
    ),
  ]);

  const { OK = 0, INVALID_CREDENTIALS = 0, SERVICE_UNAVAILABLE = 0, ...others } = tally(lanes.flat());
  const peakMb = Math.max(...memory);
  return [
    {
      measure: "500 sign-ins in flight: peak memory",
      result: `${peakMb.toFixed(0)} MB`,
      target: "under 400 MB",
      met: peakMb < 400,
    },
    {
      measure: "  sign-ins hashed / turned away",
      result: `${OK + INVALID_CREDENTIALS} / ${SERVICE_UNAVAILABLE}`,
      target: "no other outcome",
      met: Object.keys(others).length === 0,
    },
    {
      measure: "  account: answers, median, slowest",
      result: `${latencies.length}, ${quantile(latencies, 0.5).toFixed(0)} ms, ${quantile(latencies, 1).toFixed(0)} ms`,
      target: "each within 3 s",
      met: quantile(latencies, 1) < 3000,
    },
  ];
}
