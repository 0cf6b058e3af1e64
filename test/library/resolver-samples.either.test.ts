import { expect, test } from "vitest";
import { newEmail, PASSWORD } from "../support/api.js";
import { serveSamples } from "../support/samples.js";

const adminEmail = newEmail();
const app = await serveSamples(["newsroom.ts", "welcome.ts", "members.ts"], { ADMIN_EMAILS: adminEmail });
const admin = await app.signUp({ email: adminEmail });
const user = await app.signUp();

async function askWith(roles: string[], document: string) {
  await app.send(
    "mutation ($id: ID!, $roles: [String!]!) { setUserRoles(id: $id, roles: $roles) }",
    { id: user.id, roles },
    admin,
  );
  return app.send(document, {}, user);
}

test("newsroom: the class, the property and the method each add their rule", async () => {
  const drafts = "{ drafts { title fee } }";
  expect((await askWith(["accountant"], drafts)).data).toBeNull();
  expect((await askWith(["editor"], drafts)).data.drafts).toEqual([{ title: "Plum rain", fee: null }]);
  expect((await askWith(["editor", "accountant"], drafts)).data.drafts[0].fee).toBe(300);
  expect((await askWith(["editor"], "mutation { publish }")).outcome).toBe("FORBIDDEN");
  expect((await askWith(["publisher"], "mutation { publish }")).outcome).toBe("FORBIDDEN");
  expect((await askWith(["editor", "publisher"], "mutation { publish }")).data).toEqual({ publish: true });
});

test("welcome: with and without a viewer", async () => {
  expect((await app.send("{ welcome }")).data).toEqual({ welcome: "Welcome" });
  expect((await app.send("{ welcome }", {}, user)).data).toEqual({ welcome: "Welcome back, 太郎" });
});

test("members: a guarded field on User, and a field on Account at sign-in", async () => {
  const tickets = `{ user(id: "${admin.id}") { ticketsUrl } }`;
  expect((await askWith([], tickets)).outcome).toBe("FORBIDDEN");
  expect((await askWith(["support"], tickets)).data.user.ticketsUrl).toContain(admin.id);

  const { data } = await app.send(
    "mutation ($input: SigninInput!) { signin(input: $input) { account { card { number holder { email } } } } }",
    { input: { email: user.email, password: PASSWORD } },
  );
  expect(data.signin.account.card).toEqual({ number: user.id.slice(-8), holder: { email: user.email } });
});
