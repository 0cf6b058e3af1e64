import assert from "node:assert/strict";
import { after, test } from "node:test";
import { startTestServer, type TestUser } from "kagiban/testing";
import { options } from "./options.js";

const server = await startTestServer(options);
after(() => server.stop());

const SEND_POINTS = "mutation ($to: ID!, $amount: Int!) { sendPoints(to: $to, amount: $amount) }";

async function pointsOf(user: TestUser): Promise<number | undefined> {
  const { data } = await user.send<{ points: number }>("{ points }");
  return data?.points;
}

test("a new user has 1,000 points to send", async () => {
  const [alice, bob] = [await server.createUser(), await server.createUser()];
  const { data } = await alice.send(SEND_POINTS, { to: bob.id, amount: 300 });
  assert.deepEqual(data, { sendPoints: 700 });
  assert.equal(await pointsOf(bob), 1300);
});

test("nobody can send more than they have, not even an admin", async () => {
  const [admin, bob] = [await server.createUser({ roles: ["admin"] }), await server.createUser()];
  const { errors } = await admin.send(SEND_POINTS, { to: bob.id, amount: 1001 });
  assert.equal(errors?.[0].extensions?.code, "NOT_ENOUGH_POINTS");
  assert.equal(await pointsOf(admin), 1000);
});

test("a visitor who is not signed in has no points", async () => {
  const { errors } = await server.send("{ points }");
  assert.equal(errors?.[0].extensions?.code, "UNAUTHENTICATED");
});

test("the sign-up mail offers the points, and has the code", async () => {
  const input = { email: "carol@example.com", password: "plum rain in june", firstName: "Carol" };
  await server.send(
    "mutation ($input: RegisterTemporaryUserInput!) { registerTemporaryUser(input: $input) { expiresAt } }",
    { input },
  );
  const mail = await server.nextMail(input.email);
  assert.equal(mail.subject, "Claim your 1000 points");
  assert.match(mail.code ?? "", /^\d{6}$/);
});
