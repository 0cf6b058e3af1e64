import { askAll } from "../load/client.js";
import { byCookie, verifications } from "../load/kagiban-workloads.js";
import { contender, interleave } from "../load/rounds.js";
import { CONNECTIONS } from "../load/workload.js";
import { costs, p99s, rates } from "../load/wrk.js";
import { peakOf } from "../report/peak.js";
import { atLeast, compare, type Row } from "../report/table.js";
import type { Rig } from "../rig/rig.js";
import { measureHeadroom } from "./headroom.js";

export async function measureVerify(rig: Rig): Promise<Row[]> {
  const checks = verifications(await rig.holders());
  await rig.use("one core");
  const [kagiban, floor, release] = await Promise.all([
    rig.startKagiban("verify"),
    rig.startOther("floor"),
    rig.startRelease(),
  ]);
  for (const { url } of [kagiban, floor, release]) await askAll(url, checks, CONNECTIONS);

  const { gate, ours, bare, released } = await interleave(
    {
      gate: contender(kagiban, byCookie(checks)),
      ours: contender(kagiban, checks),
      bare: contender(floor, checks),
      released: contender(release, checks),
    },
    rig.sizes,
  );
  return [
    compare("/verify, against the floor", "/s", rates(ours), rates(bare), atLeast(0.85)),
    compare("  p99", " ms", p99s(ours), p99s(bare)),
    compare("  CPU time for a request", " µs", costs(ours), costs(bare)),
    compare("/verify, against the release", "/s", rates(ours), rates(released)),
    compare("/gate by cookie, against /verify", "/s", rates(gate), rates(ours), atLeast(0.9)),
    peakOf([kagiban]),
    ...(await measureHeadroom(rig, kagiban, checks, { Kagiban: ours, floor: bare })),
  ];
}
