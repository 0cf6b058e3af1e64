import { accountsAcross } from "../data/population.js";
import { askAll, send, WrongAnswerError } from "../load/client.js";
import { accountReads, byCookie, operation, signIn, verifications } from "../load/kagiban-workloads.js";
import { PEER_PATHS, peerSessionReads, peerSignout, signUpAtPeer } from "../load/peer-workloads.js";
import type { Workload } from "../load/workload.js";
import { applyLoad } from "../load/wrk.js";
import type { Row } from "../report/table.js";
import { startPeer } from "../rig/peer.js";
import type { Rig } from "../rig/rig.js";
import type { Server } from "../rig/servers.js";

type Way = [name: string, server: Server, workload: Workload];

/** No contender may be fast by missing a sign-out. This also shows that both checks of answers can fail. */
export async function measureSignout(rig: Rig): Promise<Row[]> {
  await rig.use("both cores");
  const [kagiban, floor, release, peer] = await Promise.all([
    rig.startKagiban("signout"),
    rig.startOther("floor"),
    rig.startRelease(),
    startPeer(rig),
  ]);
  const people = accountsAcross(1, "signers");
  const holders = await signIn(kagiban.url, people);
  const cookieHolders = await signUpAtPeer(peer.url, people);
  await rig.untilMailIsSent();
  const ways: Way[] = [
    ["Kagiban, account", kagiban, accountReads(holders)],
    ["Kagiban, /verify", kagiban, verifications(holders)],
    ["Kagiban, account by cookie", kagiban, byCookie(accountReads(holders))],
    ["Kagiban, /gate", kagiban, byCookie(verifications(holders))],
    ["the release", release, accountReads(holders)],
    ["the floor", floor, accountReads(holders)],
    ["Better Auth, api.getSession", peer, peerSessionReads(cookieHolders, PEER_PATHS.direct)],
    ["Better Auth, HTTP handler", peer, peerSessionReads(cookieHolders, PEER_PATHS.handler)],
  ];

  for (const [, server, workload] of ways) await askAll(server.url, workload, 1);
  for (const holder of holders) await send(kagiban.url, operation(holder, "mutation { signout }"));
  for (const holder of cookieHolders) await send(peer.url, peerSignout(peer.url, holder));

  return Promise.all(
    ways.map(async ([name, server, workload]) => {
      const met =
        (await isRefused(askAll(server.url, workload, 1))) &&
        (await isRefused(applyLoad(server, workload, 1, 1)));
      return { measure: `signed out: ${name}`, result: met ? "refused" : "let in", target: "refused", met };
    }),
  );
}

async function isRefused(asking: Promise<unknown>): Promise<boolean> {
  try {
    await asking;
    return false;
  } catch (error) {
    if (error instanceof WrongAnswerError) return true;
    throw error;
  }
}
