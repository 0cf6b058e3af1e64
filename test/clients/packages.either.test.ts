// The text of docs/guides/clients.md, run with the real packages.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { ApolloClient, gql, InMemoryCache } from "@apollo/client";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { parse, print } from "graphql";
import relay from "relay-runtime";
import { beforeEach, expect, test, vi } from "vitest";
import { searchKeysOf } from "../../src/core/accounts/search-key.js";
import { newClient, PASSWORD } from "../support/api.js";
import { blocksOf } from "../support/guides.js";
import { newFolder } from "../support/scratch.js";
import { PUBLIC_URL, startServer } from "../support/server.js";

const APP = "https://app.example.com";
const server = await startServer({ CORS_ORIGINS: APP });
const { id, email } = await server.signUp();
const NAMES = { familyName: "Member", firstName: "Other", familyNameKana: null, firstNameKana: null };
const others = Array.from({ length: 24 }, (_, index) => ({
  id: crypto.randomUUID(),
  email: `member${index}@example.com`,
  ...NAMES,
  ...searchKeysOf(NAMES),
}));
await server.database.insertInto("users").values(others).execute();

const folder = newFolder();
const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
const load = (name: string) => import(join(folder, "src", name));
mkdirSync(join(folder, "src"));
symlinkSync(resolve("node_modules"), join(folder, "node_modules"), "junction");
copyFileSync("schema.graphql", join(folder, "schema.graphql"));
write("package.json", '{ "type": "module" }');
write("relay.config.json", blocksOf("clients", "json")[0]);
write("codegen.yml", blocksOf("clients", "yaml")[0]);
for (const text of ["js", "ts", "graphql"].flatMap((language) => blocksOf("clients", language))) {
  write(`src/${/^\S+ (.*)/.exec(text)[1]}`, text.replace(PUBLIC_URL, server.url));
}
const OPERATIONS = Object.fromEntries(
  parse(blocksOf("clients", "graphql")[0]).definitions.map((each) => [each.name.value, print(each)]),
);

function run(program: string, ...args: string[]) {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd: folder, encoding: "utf8" });
  return { status, output: stdout + stderr };
}

/** The methods of the requests, each with a `#` if it had no document. */
let sent: string[];
const realFetch = fetch;

// As in a browser on APP: cookies travel only with `credentials: "include"`.
beforeEach(() => {
  const [cookies, client] = [new Map(), newClient()];
  sent = [];
  vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    const request = new Request(url, init);
    const hasDocument = /[?&]query=|"query":/.test(`${url} ${init.body}`);
    sent.push(request.method + (hasDocument ? "" : "#"));
    request.headers.set("origin", APP);
    request.headers.set("x-forwarded-for", client);
    if (request.credentials !== "include") return realFetch(request);
    request.headers.set("cookie", [...cookies.values()].join("; "));
    const response = await realFetch(request);
    for (const line of response.headers.getSetCookie()) cookies.set(line.split("=")[0], line.split(";")[0]);
    return response;
  });
});

/** `send` gives an operation's data, or throws. `between` runs while the user is signed in. */
async function visit(send, { between = async () => {}, emptyCache = async () => {} } = {}) {
  await send("Signin", { input: { email, password: PASSWORD } });
  expect((await send("Me")).account).toMatchObject({ id, email });
  const { users } = await send("Users");
  const { users: rest } = await send("Users", { after: users.pageInfo.endCursor });
  expect([users.nodes.length, rest.nodes.length, rest.pageInfo.hasNextPage]).toEqual([20, 5, false]);
  await between();
  expect(await send("Signout")).toEqual({ signout: true });
  await emptyCache();
  await expect(send("Me")).rejects.toThrow("You are not signed in");
}

/** The user's name as `account` and as `users` show it, and the email address, which only `account` shows. */
async function shownBy(send) {
  const { users } = await send("Users");
  const { users: rest } = await send("Users", { after: users.pageInfo.endCursor });
  const { account } = await send("Me");
  return [account.name, [...users.nodes, ...rest.nodes].find((user) => user.id === id).name, account.email];
}

const isMutation = (name: string) => OPERATIONS[name].startsWith("mutation");

const throughApollo = (client) => async (name: string, variables?) => {
  const document = gql(OPERATIONS[name]);
  const options = { query: document, mutation: document, variables };
  return (await (isMutation(name) ? client.mutate(options) : client.query(options))).data;
};

test("Apollo Client, whose cache has the new name after updateProfile", async () => {
  const { client, updateProfile } = await load("apollo.js");
  const send = throughApollo(client);
  await visit(send, {
    async between() {
      sent = [];
      await updateProfile({ firstName: "一郎" });
      expect(await shownBy(send)).toEqual(["山田 一郎", "山田 一郎", email]);
      expect(sent).toEqual(["POST"]);
    },
    emptyCache: () => client.clearStore(),
  });
});

test("Apollo Client with persisted queries, by GET and by POST", async () => {
  const { client, http } = await load("apollo.js");
  await load("persisted.js");
  const emptyCache = () => client.clearStore();
  await visit(throughApollo(client), { emptyCache });
  // Each document is sent once, after its hash was not found.
  expect(sent.join(" ")).toBe("POST# POST GET# POST GET# POST GET# POST# POST GET#");

  sent = [];
  const sha256 = (text) => createHash("sha256").update(text).digest("hex");
  client.setLink(new PersistedQueryLink({ sha256 }).concat(http));
  await visit(throughApollo(client), { emptyCache });
  expect(sent).toEqual(Array(6).fill("POST#"));
});

test("Apollo Client's batches are refused, with the remedy", async () => {
  const link = new BatchHttpLink({ uri: `${server.url}/graphql` });
  const client = new ApolloClient({ link, cache: new InMemoryCache() });
  await expect(client.query({ query: gql(OPERATIONS.Me) })).rejects.toThrow(
    "HttpLink instead of BatchHttpLink",
  );
});

test("urql, whose queries go by GET", async () => {
  const urql = await load("urql.js");
  let client = urql.newClient();
  async function send(name: string, variables = {}) {
    const { data, error } = await client[isMutation(name) ? "mutation" : "query"](
      OPERATIONS[name],
      variables,
    );
    if (error) throw error;
    return data;
  }
  await visit(send, {
    async between() {
      expect(sent).toEqual(["POST", "GET", "GET", "GET"]);
      await urql.updateProfile(client, { firstName: "二郎" });
      expect(await shownBy(send)).toEqual(["山田 二郎", "山田 二郎", email]);
    },
    async emptyCache() {
      client = urql.newClient();
    },
  });
});

test("graphql-request, whose queries go by GET", async () => {
  const { client } = await load("request.js");
  await visit((name, variables) => client.request(OPERATIONS[name], variables));
  expect(sent).toEqual(["POST", "GET", "GET", "GET", "POST", "GET"]);
});

test("the client preset types DateTime and JSONObject", async () => {
  expect(run(process.execPath, resolve("node_modules/@graphql-codegen/cli/esm/bin.js"))).toMatchObject({
    status: 0,
  });
  write(
    "src/wrong.ts",
    `import { account, exportAccount } from "./typed";
    account.createdAt.getTime();
    exportAccount.sessions.length;
    Object.keys(exportAccount).concat(account.createdAt);`,
  );
  const options = "--noEmit --strict --allowJs --skipLibCheck --target es2023 --module preserve".split(" ");
  const { output } = run(
    process.execPath,
    resolve("node_modules/typescript/bin/tsc"),
    ...options,
    "src/wrong.ts",
  );
  expect(output.trim().split(/\r?\n/)).toEqual([
    expect.stringMatching(/wrong.ts\(2,.*'getTime' does not exist on type 'string'/),
    expect.stringMatching(/wrong.ts\(3,.*'unknown'/),
  ]);

  const [{ client }, documents] = [await load("request.js"), await load("gql/graphql.ts")];
  await visit((name, variables) => client.request(documents[`${name}Document`], variables), {
    async between() {
      const { joined, account, exportAccount } = await load("typed.ts");
      expect(joined.toISOString()).toBe(account.createdAt);
      expect(exportAccount.sessions).toHaveLength(1);
    },
  });
});

test("Relay compiles, pages, and keeps Account and User apart", async () => {
  // Relay wants an operation's name to begin with its file's.
  const tags = Object.entries(OPERATIONS).map(([name, text]) => {
    const renamed = text.replace(name, `operations${name}${isMutation(name) ? "Mutation" : "Query"}`);
    return `export const ${name} = graphql\`${renamed}\`;`;
  });
  write("src/operations.js", tags.join("\n"));
  expect(run(createRequire(import.meta.url)("relay-compiler"), "--noWatchman")).toMatchObject({ status: 0 });
  // What Relay's Babel plugin does.
  for (const name of ["src/relay.js", "src/operations.js"]) {
    const imports = [];
    const code = readFileSync(join(folder, name), "utf8").replace(/graphql`\s*\w+ (\w+)[^`]*`/g, (_, its) => {
      imports.push(`import ${its} from "./__generated__/${its}.graphql.ts";`);
      return its;
    });
    write(name, imports.join("\n") + code);
  }
  const [guide, operations] = [await load("relay.js"), await load("operations.js")];
  const warnings = [vi.spyOn(console, "error"), vi.spyOn(console, "warn")];

  let environment = guide.newEnvironment();
  const send = (name: string, variables = {}) =>
    isMutation(name)
      ? new Promise((onCompleted, onError) =>
          relay.commitMutation(environment, { mutation: operations[name], variables, onCompleted, onError }),
        )
      : relay
          .fetchQuery(environment, operations[name], variables, { fetchPolicy: "store-or-network" })
          .toPromise();

  await visit(send, {
    async between() {
      const query = guide.directory.metadata.refetch.operation;
      const firstPage = await relay.fetchQuery(environment, query, {}).toPromise();
      const read = () => environment.lookup(relay.getSelector(guide.directory, firstPage)).data.users;
      expect(read().edges).toHaveLength(20);
      await relay.fetchQuery(environment, query, { after: read().pageInfo.endCursor }).toPromise();
      expect([read().edges.length, read().pageInfo.hasNextPage]).toEqual([25, false]);

      sent = [];
      await new Promise((done) => guide.updateProfile(environment, { firstName: "三郎" }, done));
      expect(read().edges.map(({ node }) => node.name)).toContain("山田 三郎");
      expect(await shownBy(send)).toEqual(["山田 三郎", "山田 三郎", email]);
      expect(sent).toEqual(["POST"]);
    },
    async emptyCache() {
      environment = guide.newEnvironment();
    },
  });
  expect(warnings.flatMap(({ mock }) => mock.calls)).toEqual([]);
});
