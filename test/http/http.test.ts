import { randomUUID } from "node:crypto";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { auditServer } from "graphql-http";
import { describe, expect, test } from "vitest";
import { startServer } from "../support/server.js";

const server = await startServer();
const graphqlUrl = `${server.url}/graphql`;
const JSON_TYPE = { "content-type": "application/json" };
const QUERY = JSON.stringify({ query: "{ __typename }" });

const post = (body, headers = JSON_TYPE, url = graphqlUrl) => fetch(url, { method: "POST", headers, body });
const outcomeOf = async (response: Response) => [
  response.status,
  (await response.json()).errors?.[0].extensions.code,
];

test("passes every MUST audit of graphql-http", async () => {
  const musts = (await auditServer({ url: graphqlUrl })).filter(({ name }) => name.startsWith("MUST"));
  expect(musts.length).toBeGreaterThan(10);
  expect(
    musts.filter(({ status }) => status !== "ok").map(({ name, reason }) => `${name}: ${reason}`),
  ).toEqual([]);
});

test.each(["/healthz", "/readyz"])("%s answers", async (path) => {
  const response = await fetch(server.url + path);
  expect([response.status, await response.json()]).toEqual([200, { status: "ok" }]);
});

test("a browser gets Apollo Sandbox, opened at the first mutation", async () => {
  const response = await fetch(graphqlUrl, { headers: { accept: "text/html" } });
  expect(await response.text()).toMatch(/embeddable-sandbox.*registerTemporaryUser/s);
  expect(response.headers.get("content-security-policy")).toBe("frame-ancestors 'none'");
});

test.each(
  Object.entries({
    "a query": () => post(QUERY),
    "a refused body": () => post("{"),
    "the JWKS": () => fetch(`${server.url}/.well-known/jwks.json`),
    "an unknown path": () => fetch(`${server.url}/nothing`),
    "a malformed path": () => fetch(`${server.url}/%zz`),
  }),
)("the answer to %s is not to be stored, sniffed or framed", async (_, send) => {
  expect(Object.fromEntries((await send()).headers)).toMatchObject({
    "cache-control": "no-store",
    "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
    "referrer-policy": "no-referrer",
    "strict-transport-security": "max-age=31536000",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
  });
});

describe("a request is refused", () => {
  const shiftJis = Buffer.concat([
    Buffer.from('{"query":"{ __typename }","x":"'),
    Buffer.from([0x8e, 0x52]),
    Buffer.from('"}'),
  ]);
  const mutation = `${graphqlUrl}?query=mutation{signout}`;

  test.each([
    ["as a form could send it", () => post(QUERY, { "content-type": "text/plain" }), 415, "BAD_REQUEST"],
    ["for a mutation by GET", () => fetch(mutation), 405, "BAD_REQUEST"],
    ["as a batch", () => post(`[${QUERY},${QUERY}]`), 400, "BAD_REQUEST"],
    ["without a body", () => post(""), 400, "BAD_REQUEST"],
    ["with a body of null", () => post("null"), 400, "BAD_REQUEST"],
    ["in Shift_JIS", () => post(shiftJis), 400, "BAD_REQUEST"],
    [
      "by PUT",
      () => fetch(graphqlUrl, { method: "PUT", headers: JSON_TYPE, body: QUERY }),
      405,
      "BAD_REQUEST",
    ],
    ["past 100 KiB", () => post(QUERY.padEnd(100 * 1024 + 1)), 413, "QUERY_TOO_COMPLEX"],
  ])("%s", async (_, send, status, code) => {
    expect(await outcomeOf(await send())).toEqual([status, code]);
  });

  test("but not at exactly 100 KiB, or with a byte-order mark", async () => {
    for (const body of [QUERY.padEnd(100 * 1024), `\ufeff${QUERY}`])
      expect((await post(body)).status).toBe(200);
  });

  test.each([
    ["gzip", gzipSync(QUERY)],
    ["deflate", deflateSync(QUERY)],
    ["br", brotliCompressSync(QUERY)],
    ["identity, GZIP", gzipSync(" ".repeat(10_000_000))],
  ])("when compressed with %s, and told why", async (encoding, body) => {
    const response = await post(body, { ...JSON_TYPE, "content-encoding": encoding });
    expect([response.status, response.headers.get("accept-encoding"), await response.json()]).toMatchObject([
      415,
      "identity",
      {
        errors: [
          { message: expect.stringContaining("Content-Encoding"), extensions: { code: "BAD_REQUEST" } },
        ],
      },
    ]);
  });

  test("but not for a Content-Encoding on a body that is plain", async () => {
    const statusWith = async (encoding: string, body: string) =>
      (await post(body, { ...JSON_TYPE, "content-encoding": encoding })).status;
    expect([await statusWith("identity", QUERY), await statusWith("UTF-8", QUERY)]).toEqual([200, 200]);
    expect(await statusWith("Identity", "{")).toBe(400);
  });

  test("for broken JSON, which is not quoted", async () => {
    const response = await post('{"variables":{"password":hunter7391}}');
    expect(response.status).toBe(400);
    expect(await response.text()).not.toContain("hunter");
  });
});

test.each([
  [{}, "*/*"],
  [{ variables: null, operationName: null, extensions: null }, "application/json"],
  [{ extensions: { clientLibrary: {} } }, "application/graphql-response+json,application/json;q=0.9"],
  [{}, "text/html"],
  [{ variables: "{}" }, "*/*"],
  [{ variables: [] }, "*/*"],
  [{ operationName: "Absent" }, "*/*"],
  [{ operationName: 1 }, "*/*"],
  [{ query: "{ account { id } }" }, "*/*"],
  [{ query: "{ absent }" }, "*/*"],
  [{ query: "{ {" }, "*/*"],
  [
    { query: "query ($first: Int) { users(first: $first) { __typename } }", variables: { first: "x" } },
    "*/*",
  ],
  [{ extensions: { persistedQuery: { version: 1, sha256Hash: "0" } } }, "*/*"],
])(
  "a document gets the same answer the second time, when it takes the short way: %j, %s",
  async (body, accept) => {
    const text = JSON.stringify({ ...body, query: `${body.query ?? "{ __typename }"} # ${randomUUID()}` });
    async function ask() {
      const response = await post(text, { ...JSON_TYPE, accept });
      return [response.status, response.headers.get("content-type"), await response.text()];
    }
    expect(await ask()).toEqual(await ask());
  },
);

describe("CORS", () => {
  async function allowedOrigin(url: string, origin: string) {
    const headers = {
      origin,
      "access-control-request-method": "POST",
      "access-control-request-headers": "authorization",
    };
    const responses = [
      await fetch(url, { method: "OPTIONS", headers }),
      await post(QUERY, { ...JSON_TYPE, origin }, url),
    ];
    return responses.map((response) => response.headers.get("access-control-allow-origin"));
  }

  test("is closed to all but Apollo Sandbox", async () => {
    const sandbox = "https://studio.apollographql.com";
    expect(await allowedOrigin(graphqlUrl, sandbox)).toEqual([sandbox, sandbox]);
    expect(await allowedOrigin(graphqlUrl, "https://app.example.com")).toEqual([null, null]);
  });

  test("opens to exactly the origins that are set", async () => {
    const { url } = await startServer({ CORS_ORIGINS: "https://App.example.com/, http://localhost:5173" });
    for (const origin of ["https://app.example.com", "http://localhost:5173"]) {
      expect(await allowedOrigin(`${url}/graphql`, origin)).toEqual([origin, origin]);
    }
    for (const origin of ["https://app.example.com.evil.example", "http://app.example.com", "null"]) {
      expect(await allowedOrigin(`${url}/graphql`, origin)).toEqual([null, null]);
    }
  });
});
