// Queries by GET, persisted queries and batches, on the wire.

import { createHash, randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { createPersistedQueryStore } from "../../src/server/graphql/persisted-queries.js";
import { newJar } from "../support/jar.js";
import { sendRaw } from "../support/raw-http.js";
import { PUBLIC_URL, startServer } from "../support/server.js";

const APP = "https://app.example.com";
const server = await startServer({ CORS_ORIGINS: APP, MAX_SESSIONS_PER_USER: "2" });
const [user, jar] = [await server.signUp(), newJar(server)];
await jar.signin(user.email);
const BEARER = { authorization: `Bearer ${user.token}` };
const JAPANESE = { "accept-language": "ja" };

/** With no header but the given ones, and those that HTTP needs. */
async function send(method: string, operation, headers = {}) {
  const parameters = Object.entries(operation).map(([name, value]) => [
    name,
    typeof value === "string" ? value : JSON.stringify(value),
  ]);
  const isPost = method === "POST";
  const bytes = Buffer.from(JSON.stringify(operation));
  const framing = { "content-type": "application/json", "content-length": bytes.length };
  const { status, body } = await sendRaw(server.port, {
    method,
    path: isPost ? "/graphql" : `/graphql?${new URLSearchParams(parameters)}`,
    headers: Object.entries({ ...(isPost && framing), ...headers }),
    body: isPost ? bytes.toString("latin1") : "",
  });
  const { data, errors: [error] = [] } = JSON.parse(body);
  return { status, data, message: error?.message, outcome: error?.extensions.code ?? "OK" };
}

describe("a query by GET", () => {
  const ACCOUNT = { query: "{ account { id } }" };
  const BROWSER = { "user-agent": "Mozilla/5.0", accept: "application/json" };
  const metadata = (site: string, mode: string, dest = "empty") => ({
    ...BROWSER,
    "sec-fetch-site": site,
    "sec-fetch-mode": mode,
    "sec-fetch-dest": dest,
  });

  test("takes a bearer token from anyone", async () => {
    expect((await send("GET", ACCOUNT, { ...BROWSER, ...BEARER })).data).toEqual({
      account: { id: user.id },
    });
  });

  test.each(
    Object.entries({
      "a script of the same origin": metadata("same-origin", "cors"),
      "a script of a listed origin": { ...metadata("same-site", "cors"), origin: APP },
      "a listed origin, without fetch metadata": { ...BROWSER, origin: APP },
      "the same origin, without fetch metadata": { ...BROWSER, referer: `${PUBLIC_URL}/app` },
      "a client with Apollo's header": { ...BROWSER, "apollo-require-preflight": "1" },
      "a client with Apollo's other header": { ...BROWSER, "x-apollo-operation-name": "Me" },
      "a client that names a content type": { ...BROWSER, "content-type": "application/json" },
      "a server that passes on the browser's name": { ...BROWSER, "sec-fetch-mode": "cors" },
      curl: { "user-agent": "curl/8.5.0", accept: "*/*" },
    }),
  )("takes the cookie from %s", async (_, headers) => {
    expect((await send("GET", ACCOUNT, jar.options(headers).headers)).outcome).toBe("OK");
  });

  test.each(
    Object.entries({
      "a link in a mail": metadata("none", "navigate", "document"),
      "a download link on our own page": metadata("same-origin", "navigate"),
      "an image on our own page": metadata("same-origin", "cors", "image"),
      "a stranger's script": { ...metadata("cross-site", "cors"), origin: "https://example.net" },
      "a stranger's script that has Apollo's header": { origin: "null", "apollo-require-preflight": "1" },
      "a page that hides itself, without fetch metadata": BROWSER,
      "a page whose name begins as ours": { ...BROWSER, referer: `${PUBLIC_URL}.example.net/` },
      "a video on our own page, without fetch metadata": { ...BROWSER, accept: "*/*", referer: `${APP}/` },
      "an image in an app's web view": { "user-agent": "Chat/1", accept: "image/png,*/*;q=0.8" },
      "a content type that needs no preflight": { ...BROWSER, "content-type": "text/plain;application/json" },
    }),
  )("ignores the cookie from %s", async (_, headers) => {
    const { outcome, status } = await send("GET", ACCOUNT, jar.options(headers).headers);
    expect([outcome, status]).toEqual(
      "content-type" in headers ? ["BAD_REQUEST", 415] : ["UNAUTHENTICATED", 200],
    );
  });

  test("cannot pick a mutation by its name", async () => {
    const operation = { query: "query A { __typename } mutation B { signout }", operationName: "B" };
    expect((await send("GET", operation, BEARER)).status).toBe(405);
    expect(await server.areLive(user.token)).toEqual([true]);
  });
});

describe.each(["POST", "GET"])("a persisted query by %s", (method) => {
  const unique = (text: string) => `${text} # ${randomUUID()}`;
  const hashOf = (text: string) => ({
    extensions: {
      persistedQuery: { version: 1, sha256Hash: createHash("sha256").update(text).digest("hex") },
    },
  });
  const register = (query: string, rest = {}) => send(method, { query, ...hashOf(query), ...rest }, BEARER);
  const recall = (query: string, rest = {}, headers: object = BEARER) =>
    send(method, { ...hashOf(query), ...rest }, headers);

  test("is asked for in the words that clients match, and then known in both languages, to each with their own rights", async () => {
    const query = unique("{ account { id } }");
    expect(await recall(query, {}, JAPANESE)).toMatchObject({
      status: 200,
      message: "PersistedQueryNotFound",
    });
    await register(query);
    expect((await recall(query, {}, { ...BEARER, ...JAPANESE })).data).toEqual({ account: { id: user.id } });
    expect((await recall(query, {}, {})).outcome).toBe("UNAUTHENTICATED");
  });

  test("cannot be planted under another document's hash, nor replace it", async () => {
    const [query, planted] = [unique("{ account { id } }"), unique("{ sessions { id } }")];
    await send("POST", { query: planted });
    const plant = () => send(method, { query: planted, ...hashOf(query) });
    expect(await plant()).toMatchObject({ status: 400, outcome: "BAD_REQUEST" });
    expect((await recall(query)).outcome).toBe("PERSISTED_QUERY_NOT_FOUND");
    await register(query);
    await plant();
    expect((await recall(query)).data).toEqual({ account: { id: user.id } });
  });

  test.each([
    [`{ account { ${"id ".repeat(51)} } }`, "QUERY_TOO_COMPLEX"],
    ["{ absent }", "GRAPHQL_VALIDATION_FAILED"],
    ["{ {", "GRAPHQL_PARSE_FAILED"],
  ])("is not stored if it is refused: %#", async (query, code) => {
    expect((await register(query)).outcome).toBe(code);
    expect((await recall(query)).outcome).toBe("PERSISTED_QUERY_NOT_FOUND");
  });

  test("has its cost counted with each request's variables", async () => {
    const pages = [..."abcdefghi"].map(
      (alias) => `${alias}: users(first: $n) { nodes { id name email roles } }`,
    );
    const query = unique(`query ($n: Int!) { ${pages.join(" ")} }`);
    expect((await register(query, { variables: { n: 1 } })).outcome).toBe("OK");
    expect((await recall(query, { variables: { n: 100 } }, JAPANESE)).outcome).toBe("QUERY_TOO_COMPLEX");
  });

  test.each([
    { version: 2, sha256Hash: "0" },
    { version: 1 },
    { version: 1, sha256Hash: { toString: 1 } },
    true,
  ])("that is malformed is the client's fault: %j", async (persistedQuery) => {
    await send("POST", { query: "{ __typename }" });
    for (const query of [{}, { query: "{ __typename }" }]) {
      const answer = await send(method, { ...query, extensions: { persistedQuery } });
      expect(answer).toMatchObject({ status: 400, outcome: "BAD_REQUEST" });
    }
  });

  if (method === "GET") return;

  test("that is a mutation does not run by GET", async () => {
    const query = unique("mutation { signout }");
    await send("POST", { query, ...hashOf(query) });
    expect((await send("GET", hashOf(query), BEARER)).status).toBe(405);
  });

  test("with half a surrogate pair cannot replace the text that has the same hash", async () => {
    await register("{ __typename } # \ufffd");
    expect((await register("{ __typename } # \ud800")).outcome).toBe("BAD_REQUEST");
    expect((await recall("{ __typename } # \ufffd", {}, JAPANESE)).outcome).toBe("OK");
  });

  test("is forgotten after 2 MiB of others, and can come again", async () => {
    const query = unique("{ __typename }");
    await register(query);
    for (let count = 0; count < 22; count++)
      await register(`${unique("{ __typename }")} ${"あ".repeat(32_000)}`);
    expect((await recall(query)).outcome).toBe("PERSISTED_QUERY_NOT_FOUND");
    await register(query);
    expect((await recall(query)).outcome).toBe("OK");
  });
});

test("the store of persisted queries keeps 1,000", async () => {
  const store = createPersistedQueryStore();
  for (let key = 0; key <= 1000; key++) await store.set(`${key}`, "{ a }");
  expect([await store.get("0"), await store.get("1")]).toEqual([undefined, "{ a }"]);
});

test.each([{}, JAPANESE])("a batch is refused with the remedy, and nothing runs: %j", async (headers) => {
  const answer = await send("POST", [{ query: "mutation { signout }" }], { ...BEARER, ...headers });
  expect(answer).toMatchObject({ status: 400, outcome: "BAD_REQUEST" });
  expect(answer.message.match(/\w*HttpLink/g).sort()).toEqual(["BatchHttpLink", "HttpLink"]);
  expect(await server.areLive(user.token)).toEqual([true]);
});
