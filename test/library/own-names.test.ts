import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSchema } from "graphql";
import { expect, test } from "vitest";
import { connectApi } from "../support/api.js";
import { newJar } from "../support/jar.js";
import { startMailbox } from "../support/mailbox.js";
import { launch } from "../support/processes.js";
import { newFolder } from "../support/scratch.js";
import { testEnvironment } from "../support/server.js";

const [today, released] = ["schema.graphql", "test/releases/recorded/0.1.0/schema.graphql"].map((file) =>
  buildSchema(readFileSync(file, "utf8")),
);
const addedTo = (namesOf) => Object.keys(namesOf(today)).filter((name) => !(name in namesOf(released)));
const ADDED = {
  types: addedTo((schema) => schema.getTypeMap()),
  Query: addedTo((schema) => schema.getQueryType().getFields()),
  Mutation: addedTo((schema) => schema.getMutationType().getFields()),
  Account: addedTo((schema) => schema.getType("Account").getFields()),
};

const urlOf = (path: string) => pathToFileURL(resolve(path));

/** It takes every name that the release left free. In a process of its own, because TypeGraphQL forgets none. */
const programWith = (settings) => `
  import { startKagiban } from "${urlOf("dist/index.js")}";
  import * as decorators from "${urlOf("node_modules/type-graphql/build/esm/index.js")}";
  const { Field, FieldResolver, getMetadataStorage, Int, ObjectType, Query, Resolver } = decorators;
  const added = ${JSON.stringify(ADDED)};

  class Own {}
  function add(name, decorator, value) {
    Own.prototype[name] = () => value;
    decorator(Own.prototype, name);
  }
  for (const name of added.types) {
    class Type {}
    Field(() => Int)(Type.prototype, "own");
    ObjectType(name)(Type);
    add("a" + name, Query(() => Type), { own: 7 });
  }
  for (const root of ["Query", "Mutation"]) for (const name of added[root]) add(name, decorators[root](() => Int), 7);
  for (const name of added.Account) add(name === "name" ? "badge" : name, FieldResolver(() => Int, { name }), 7);
  Resolver(() => getMetadataStorage().objectTypes.find(({ name }) => name === "Account").target)(Own);
  await startKagiban({ settings: ${JSON.stringify(settings)}, resolvers: () => [new Own()] });
`;

test("a program keeps each name that it took before Kagiban did, and is told", async () => {
  const [mailbox, cwd] = [await startMailbox(), newFolder()];
  writeFileSync(join(cwd, "main.mjs"), programWith(await testEnvironment(mailbox)));
  const program = launch(process.execPath, ["main.mjs"], { cwd, env: {} });
  const [, port] = await program.printed(/localhost:(\d+)\/graphql/);
  const api = connectApi(`http://127.0.0.1:${port}`, mailbox);
  const user = await api.signUp();

  const { data } = await api.send(`{ account { name } user(id: "${user.id}") { name } }`, {}, user);
  expect(data).toEqual({ account: { name: 7 }, user: { name: "山田 太郎" } });
  for (const name of ADDED.Account)
    expect((await api.send(`{ account { it: ${name} } }`, {}, user)).data).toEqual({ account: { it: 7 } });
  for (const name of ADDED.types) {
    const answer = await api.send(`{ it: a${name} { __typename own } }`);
    expect(answer.data).toEqual({ it: { __typename: name, own: 7 } });
  }
  for (const name of ADDED.Query) expect((await api.send(`{ it: ${name} }`)).data).toEqual({ it: 7 });
  for (const name of ADDED.Mutation)
    expect((await api.send(`mutation { it: ${name} }`)).data).toEqual({ it: 7 });
  expect((await newJar(api).signin(user.email)).set).toHaveLength(2);

  const warned = [...program.output.matchAll(/([\w.]+) is this program's own/g)].map(([, name]) => name);
  const fields = ["Query", "Mutation", "Account"].flatMap((root) =>
    ADDED[root].map((name) => `${root}.${name}`),
  );
  expect(warned.sort()).toEqual([...ADDED.types, ...fields].sort());
  expect(warned).toEqual(expect.arrayContaining(["SessionOptions", "Query.signinOptions"]));
});
