import { PASSWORD } from "../../test/support/api.js";
import { startRelay } from "../../test/support/relay.js";
import { type Row, startServer, timed } from "./harness.js";

/** The slowest refusal while a relay in front of one store is closed, or hangs with its sockets open. */
export async function measureOutages(cwd: string, stores: Record<string, string>): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [store, setting, defaultPort] of [
    ["PostgreSQL", "DATABASE_URL", 5432],
    ["Redis", "REDIS_URL", 6379],
  ] as const) {
    for (const fault of ["stopped", "hanging"]) {
      const url = new URL(stores[setting]);
      const relay = await startRelay(Number(url.port || defaultPort));
      url.host = `127.0.0.1:${relay.port}`;
      const server = await startServer(cwd, { ...stores, [setting]: url.href });
      const { email, token } = await server.signUp();
      const { id, code } = await server.beginSignup();

      if (fault === "stopped") relay.stop();
      else relay.swallows = () => true;
      // With a token, so that each request waits for its session before its own work.
      const requests = [
        () => server.account(token),
        () => server.signin(email, PASSWORD, { token }),
        () => server.register({}, { token }),
        () => server.resend(id, { token }),
        () => server.confirm(id, code, { token }),
      ];
      const times: number[] = [];
      for (let round = 0; round < 4; round++) {
        times.push(...(await Promise.all(requests.map((send) => timed("SERVICE_UNAVAILABLE", send)))));
      }
      relay.stop();
      await server.stop();

      const slowest = Math.max(...times);
      rows.push({
        measure: `${store} ${fault}: slowest refusal`,
        result: `${slowest.toFixed(0)} ms`,
        target: "within 3 s",
        met: slowest < 3000,
      });
    }
  }
  return rows;
}
