import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { launch } from "../support/processes.js";
import { samplePath, serveSamples } from "../support/samples.js";
import { newFolder } from "../support/scratch.js";
import { PUBLIC_URL } from "../support/server.js";

const app = await serveSamples(["subgraph.ts", "claims.ts"]);
const user = await app.signUp();

test("a program's fields on User are in the subgraph, with their guards", async () => {
  const { data, error } = await app.send(
    `{ _entities(representations: [{ __typename: "User", id: "${user.id}" }]) { ... on User { avatarUrl ticketsUrl } } }`,
    {},
    user,
  );
  expect(data._entities).toEqual([
    { avatarUrl: `https://images.example.com/${user.id}.png`, ticketsUrl: null },
  ]);
  expect([error.extensions.code, error.path]).toEqual(["FORBIDDEN", ["_entities", 0, "ticketsUrl"]]);
});

test("a program prints the SDL that it serves", async () => {
  const printing = launch(process.execPath, [samplePath("subgraph.ts"), "--print"], {
    cwd: newFolder(),
    env: {},
  });
  const { sdl } = (await app.send("{ _service { sdl } }")).data._service;
  expect([await printing.exited, printing.output]).toEqual([0, `${sdl}\n`]);
  expect(sdl).toContain('ticketsUrl: String @Authorized(roles: ["support"])');
});

test("the claims for Hasura and PostgREST pass the guide's check of a token", async () => {
  const { createTokenCheck } = await import(pathToFileURL(samplePath("check-token.ts")).href);
  const claimsFor = async (audience: string, checkedAs = audience) => {
    const { accessToken } = (await app.call("issueToken", { audience }, user)).result;
    return createTokenCheck(`${app.url}/.well-known/jwks.json`, PUBLIC_URL, checkedAs)(accessToken);
  };
  expect(await claimsFor("postgrest")).toMatchObject({ sub: user.id, role: "web_user" });
  expect((await claimsFor("hasura"))["https://hasura.io/jwt/claims"]).toEqual({
    "x-hasura-user-id": user.id,
    "x-hasura-default-role": "user",
    "x-hasura-allowed-roles": ["user"],
  });
  await expect(claimsFor("hasura", "postgrest")).rejects.toThrow("aud");
});
