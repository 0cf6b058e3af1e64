import https from "node:https";
import { v7 as uuidv7 } from "uuid";
import { expect, test } from "vitest";
import { newEmail, times } from "../support/api.js";
import { diagnose } from "../support/diagnose.js";
import { startMailbox } from "../support/mailbox.js";
import { hasOpenssl, selfSigned } from "../support/private-tls.js";
import { launchKagiban } from "../support/processes.js";
import { freePort } from "../support/scratch.js";
import { startServer, testEnvironment } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";
import { DAY, takeClock } from "../support/time.js";
import {
  allSent,
  failed,
  hang,
  newSecret,
  pass,
  SECRET,
  sendingTo,
  startReceiver,
  status,
  TABLE,
} from "./support.js";

const newUsers = (count: number) => times(count, () => ({ id: uuidv7(), email: newEmail() }));

test("an event survives kill -9 in the middle of its attempt", async () => {
  const [receiver, mailbox] = [await startReceiver(hang), await startMailbox()];
  const environment = await testEnvironment(mailbox, sendingTo(receiver));
  const doomed = launchKagiban(environment);
  const { id } = await (await doomed.ready(mailbox)).signUp();
  await receiver.got(1);
  await doomed.stop("SIGKILL");

  receiver.answer = status(204);
  const server = await startServer(environment, mailbox);
  await pass(server, 20);
  await allSent(server);
  const [before, after] = receiver.requests;
  expect([after.id, after.event.data.id]).toEqual([before.id, id]);
});

test("a receiver that hangs with a backlog holds up no other, no mail and no stop; once removed, it gets no more", async () => {
  const [stuck, healthy] = [await startReceiver(hang), await startReceiver()];
  const first = await startServer(sendingTo(stuck, healthy));
  const { webhooks } = first.parts;
  await webhooks.addImported(newUsers(20), first.database);
  await stuck.got(8);
  // An import's backlog does not stand before other events.
  await first.signUp();
  await stuck.got(9);
  for (const user of newUsers(20)) await webhooks.add("user.updated", user, first.database);
  await first.signUp();
  await Promise.all([healthy.got(42), stuck.got(16)]);
  expect(stuck.requests.map(({ response }) => response.destroyed)).toEqual(times(16, () => false));

  const second = await first.restart(sendingTo(healthy));
  await second.signUp();
  await healthy.got(43);
  // The stop has not waited for the time-out, which would have counted as a failure.
  const left = (await second.rows(TABLE)).filter(({ receiver }) => receiver === webhooks.receivers[0].key);
  expect(left).toMatchObject(times(42, () => ({ failures: 0, isClaimed: false })));
  expect(stuck.requests).toHaveLength(16);
  await second.stop();
  expect(await diagnose(second.environment, "webhooks")).toMatch(
    /^ok #1 .*\nwarn .*no longer in WEBHOOK_URLS/,
  );

  takeClock()(30 * DAY);
  await allSent(await second.startTwin({ WEBHOOK_URLS: "" }));
});

test.skipIf(!usesRealStores)("two instances send each delivery once", async () => {
  const receiver = await startReceiver(hang);
  const one = await startServer(sendingTo(receiver));
  await one.startTwin();
  await one.parts.webhooks.addImported(newUsers(200), one.database);
  // More than one instance sends at a time.
  await receiver.got(16);
  receiver.answer = status(204);
  for (const { response } of receiver.requests) response.end();
  await allSent(one);
  expect([receiver.requests.length, new Set(receiver.requests.map(({ id }) => id)).size]).toEqual([200, 200]);
});

test.skipIf(!hasOpenssl)("an untrusted certificate gets no event, and doctor says what fails", async () => {
  const identity = selfSigned("127.0.0.1");
  const untrusted = await startReceiver(status(204), (handler) => https.createServer(identity, handler));
  const WEBHOOK_URLS = `https://${untrusted.host}/hush,http://127.0.0.1:${await freePort()}/hush`;
  const server = await startServer({ WEBHOOK_URLS, WEBHOOK_SECRET: `${SECRET},${newSecret()}` });
  await server.signUp();
  await failed(server, 1);
  await server.stop();
  expect((await diagnose(server.environment, "webhooks")).split("\n")).toEqual(
    [
      /^warn #1 [\d.:]+ cannot be reached: self-signed certificate.*NODE_EXTRA_CA_CERTS/,
      /^warn #2 [\d.:]+ cannot be reached: connect ECONNREFUSED/,
      /^warn WEBHOOK_SECRET has two secrets/,
      /^warn Webhooks to #1 [\d.:]+ have failed, the newest with DEPTH_ZERO_SELF_SIGNED_CERT/,
      /^warn Webhooks to #2 [\d.:]+ have failed, the newest with ECONNREFUSED/,
    ].map((line) => expect.stringMatching(line)),
  );
  expect(untrusted.requests).toEqual([]);
});
