import { beforeEach, expect, test, vi } from "vitest";
import { Admission } from "../../src/core/admission/admission.js";
import { newEmail, times } from "../support/api.js";
import { beginEmailChange } from "../support/flows.js";
import { startServer } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";
import { until } from "../support/time.js";

const listed = times(12, newEmail);
const server = await startServer({ ADMIN_EMAILS: listed.join().toUpperCase() });

beforeEach(async () => {
  await server.database.deleteFrom("users").execute();
});

const signUpListed = () => server.signUp({ email: listed.pop() });

test("a listed email address becomes the first admin once its code is confirmed, and that is recorded", async () => {
  expect((await server.signUp()).roles).toEqual([]);
  await server.beginSignup({ email: listed.pop() });
  const first = await signUpListed();
  expect([first.roles, (await signUpListed()).roles]).toEqual([["admin"], []]);
  expect((await server.call("allAuditEvents", { type: "ROLES_CHANGED" }, first)).result.nodes).toMatchObject([
    { userId: first.id, actorId: null, detail: "admin" },
  ]);
});

test("a disabled admin does not count", async () => {
  await signUpListed();
  await server.database.updateTable("users").set({ disabled: true }).execute();
  expect((await signUpListed()).roles).toEqual(["admin"]);
});

test("changing to a listed email address grants nothing", async () => {
  const user = await server.signUp();
  const { email, input } = await beginEmailChange(server, user, listed.pop());
  expect((await server.call("confirmEmailChange", { input }, user)).outcome).toBe("OK");
  expect((await server.signin(email)).data.signin.account.roles).toEqual([]);
});

test.runIf(usesRealStores)("of those who confirm at the same moment, one becomes the admin", async () => {
  const signups = await Promise.all(times(4, () => server.beginSignup({ email: listed.pop() })));
  // All four rows are written, and none is committed, when the first one looks for an admin.
  const { wouldBeFirstAdmin } = Admission.prototype;
  let arrivals = 0;
  const allArrived = until(() => arrivals >= signups.length);
  vi.spyOn(Admission.prototype, "wouldBeFirstAdmin").mockImplementation(async function (...args) {
    arrivals++;
    await allArrived;
    return wouldBeFirstAdmin.apply(this, args);
  });
  const answers = await Promise.all(signups.map(({ id, code }) => server.confirm(id, code)));
  expect(answers.flatMap(({ data }) => data.registerUser.account.roles)).toEqual(["admin"]);
});
