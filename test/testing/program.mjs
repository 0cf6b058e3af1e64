// A test that gives a real deployment's settings, as its first argument. It must end by itself.

import assert from "node:assert/strict";
import { startTestServer } from "kagiban/testing";
import { Query, Resolver } from "type-graphql";

class BrokenResolver {
  broken() {
    throw new Error("the stripe key is missing");
  }
}
Query(() => String)(BrokenResolver.prototype, "broken", {});
Resolver()(BrokenResolver);

// PGlite's runtime must not turn a failed run of tests into one that passed.
process.exitCode = 7;

await assert.rejects(startTestServer({ settings: { SIGNUP: "sometimes" } }), /SIGNUP must be/);

const reported = [];
const server = await startTestServer({
  settings: JSON.parse(process.argv[2]),
  resolvers: () => [new BrokenResolver()],
  logger: console,
  onError: (error) => reported.push(error.message),
});
const user = await server.createUser();
const { data } = await user.send("{ signinOptions { signup providers { name } } }");
assert.deepEqual(data.signinOptions, {
  signup: "OPEN",
  providers: [{ name: "google" }, { name: "apple" }, { name: "corp" }],
});
await server.send(`mutation {
  registerTemporaryUser(input: { email: "a@example.com", password: "plum rain in june", firstName: "A" }) { expiresAt }
}`);
assert.match((await server.nextMail("a@example.com")).subject, /Own App/);
await user.send("{ broken }");
assert.deepEqual(reported, ["the stripe key is missing"]);
await server.stop();
