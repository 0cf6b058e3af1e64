import { send } from "../load/client.js";
import { contender, interleave } from "../load/rounds.js";
import type { Exchange, Workload } from "../load/workload.js";
import { type Load, rates } from "../load/wrk.js";
import { median, percent } from "../report/figures.js";
import { atLeast, compare, type Row } from "../report/table.js";
import type { Rig } from "../rig/rig.js";
import type { Server } from "../rig/servers.js";

type Measured = { Kagiban: Load[]; floor: Load[] } & Record<string, Load[]>;

/** Shows that the servers were the limit: wrk can go faster, and their core was busy. */
export async function measureHeadroom(
  rig: Rig,
  kagiban: Server,
  workload: Workload,
  loads: Measured,
): Promise<Row[]> {
  // One real request and Kagiban's real answer, so that wrk has as much to write, read and check.
  const exchange = workload.exchanges[0] as Exchange;
  const { headers, body } = await send(kagiban.url, exchange);
  const fields = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
  const trivial = await rig.startOther("trivial", {
    ANSWER: ["HTTP/1.1 200 OK", ...fields, "", body].join("\r\n"),
  });
  const { generator } = await interleave(
    { generator: contender(trivial, { ...workload, exchanges: [exchange] }) },
    { rounds: Math.min(3, rig.sizes.rounds), roundSeconds: 1, warmUpSeconds: 1 },
  );

  return [
    compare(
      "  wrk on a trivial server, against the floor",
      "/s",
      rates(generator),
      rates(loads.floor),
      atLeast(1.5),
    ),
    ...Object.entries(loads).map(([name, rounds]) => ({
      measure: `  CPU used by ${name}, and by wrk meanwhile`,
      result: percent(median(rounds.map((load) => load.serverCpu))),
      against: percent(median(rounds.map((load) => load.generatorCpu))),
    })),
  ];
}
