import { askAll } from "../load/client.js";
import { accountReads, byCookie } from "../load/kagiban-workloads.js";
import { PEER_PATHS, peerSessionReads, signUpAtPeer } from "../load/peer-workloads.js";
import { contender, interleave } from "../load/rounds.js";
import { CONNECTIONS } from "../load/workload.js";
import { costs, p99s, rates } from "../load/wrk.js";
import { peakOf } from "../report/peak.js";
import { atLeast, atMost, compare, type Row } from "../report/table.js";
import { startPeer } from "../rig/peer.js";
import type { Rig } from "../rig/rig.js";
import { measureHeadroom } from "./headroom.js";

export async function measureAccount(rig: Rig): Promise<Row[]> {
  const holders = await rig.holders();
  await rig.use("one core");
  const [kagiban, floor, release, peer] = await Promise.all([
    rig.startKagiban("account"),
    rig.startOther("floor"),
    rig.startRelease(),
    startPeer(rig),
  ]);
  const reads = accountReads(holders);
  const cookieHolders = await signUpAtPeer(peer.url, holders);
  for (const { url } of [kagiban, floor, release]) await askAll(url, reads, CONNECTIONS);

  const { cookie, ours, bare, released, direct, handler } = await interleave(
    {
      cookie: contender(kagiban, byCookie(reads)),
      ours: contender(kagiban, reads),
      bare: contender(floor, reads),
      released: contender(release, reads),
      direct: contender(peer, peerSessionReads(cookieHolders, PEER_PATHS.direct)),
      handler: contender(peer, peerSessionReads(cookieHolders, PEER_PATHS.handler)),
    },
    rig.sizes,
  );
  return [
    compare("account, against Better Auth's get-session", "/s", rates(ours), rates(handler), atLeast(8)),
    compare("  p99", " ms", p99s(ours), p99s(handler), atMost(0.2)),
    compare("account, against a bare call of its api.getSession", "/s", rates(ours), rates(direct)),
    compare("  p99", " ms", p99s(ours), p99s(direct)),
    compare("account, against the floor", "/s", rates(ours), rates(bare), atLeast(0.75)),
    compare("  CPU time for a request", " µs", costs(ours), costs(bare)),
    compare("account, against the release", "/s", rates(ours), rates(released), atLeast(1.3)),
    compare("account by cookie, against a bearer token", "/s", rates(cookie), rates(ours), atLeast(0.9)),
    peakOf([kagiban]),
    ...(await measureHeadroom(rig, kagiban, reads, { Kagiban: ours, floor: bare, "Better Auth": direct })),
  ];
}
