// What the recipes for /verify and for /gate both promise. gate-recipes.test.ts has the rest.

import { beforeAll, describe, expect, test, vi } from "vitest";
import { UnavailableError } from "../../src/base/errors/api-errors.js";
import { Sessions } from "../../src/core/sessions/sessions.js";
import { newAdmin } from "../support/flows.js";
import { findProgram } from "../support/programs.js";
import { startPhpService, startProxy } from "../support/proxies.js";
import {
  filledWithCookie,
  type HeaderLines,
  type RawRequest,
  sendRaw,
  spellLines,
} from "../support/raw-http.js";
import { startRelay } from "../support/relay.js";
import { PUBLIC_URL, startServer } from "../support/server.js";

const php = findProgram("php");
const server = await startServer();
const service = php && (await startPhpService(php));
const [user, admin, signedOut] = [await server.signUp(), await newAdmin(server), await server.signUp()];
await server.signout(signedOut.token);

const bearer = ({ token }): HeaderLines => [["Authorization", `Bearer ${token}`]];
const cookie = ({ token }): HeaderLines => [["Cookie", `__Host-kagiban=${token}`]];
const ORIGIN = ["Origin", "https://app.example.com"];
const ASKED_METHOD = ["Access-Control-Request-Method", "DELETE"];
const PREFLIGHT = [ORIGIN, ASKED_METHOD];

/** All the punctuation that a header's name may have. PHP folds three of these into `_`, some CGI servers all. */
const MARKS = [..."-_.!#$%&'*+^`|~"];
const spellingsWith = (first: string) =>
  MARKS.flatMap((second) => ["Id", "Roles"].map((last) => `X${first}User${second}${last}`));
const forged = (names: string[]): HeaderLines => names.map((name) => [name, "forged"]);
const OURS = ["X-User-Id", "X-User-Roles"];

function withTrailers(trailers: HeaderLines, headers: HeaderLines = []) {
  return {
    headers: [...headers, ["Transfer-Encoding", "chunked"]],
    body: `2\r\n{}\r\n0\r\n${spellLines(trailers)}\r\n`,
  };
}

const FORGERIES: Record<string, RawRequest[]> = {
  "in every spelling": MARKS.flatMap((first) => [
    { headers: forged(spellingsWith(first)) },
    { headers: forged(spellingsWith(first).map((name) => name.toUpperCase())) },
    { headers: forged(spellingsWith(first).map((name) => name.toLowerCase())) },
  ]),
  "that are repeated or empty": [
    { headers: forged([...OURS, ...OURS, "x-user-id", "X-USER-ROLES"]) },
    { headers: OURS.map((name) => [name, ""]) },
  ],
  "that Connection names": [OURS, ["x-user-id"], ["X-USER-ROLES"], ["X_User_Id", "X.User.Roles"]].flatMap(
    (names) => [
      { headers: [["Connection", names.join(" ,\t")]] },
      { headers: [...names.map((name) => ["Connection", name]), ...forged([...OURS, "X.User.Id"])] },
    ],
  ),
  "in trailers": [OURS, ["X_User_Id", "X.User.Roles"]].flatMap((names) => [
    withTrailers(forged(names)),
    withTrailers(forged(names), [["Trailer", names.join()]]),
  ]),
};

/** The Cookie headers that a client sends, where `@` is the session cookie, and the cookies that must be left. */
const COOKIE_JARS = [
  [["@"], []],
  [["@; a=1"], ["a=1"]],
  [["a=1; @"], ["a=1"]],
  [["a=1;@;b=2"], ["a=1", "b=2"]],
  [["@; @; a=1; @; @; b=2; @"], ["a=1", "b=2"]],
  [[`${"@; a=1; ".repeat(12)}b=2`], [...Array(12).fill("a=1"), "b=2"]],
  [
    ["a=1", "@", "b=2; __Host-kagiban-device=d; c=3", "@"],
    ["a=1", "b=2", "c=3"],
  ],
  [
    [
      "kagiban=x; __Secure-kagiban=x; @; kagiban-device=; __Secure-kagiban-device=d;\t__Host-kagiban-device=d",
    ],
    [],
  ],
  ...[
    "my-kagiban=1",
    "kagiban2=1",
    "kagiban-devices=1",
    "a=kagiban=1",
    'a={"b": "c, $1 {host}"}',
    "nameless",
    "名=値",
  ].map((own) => [[`${own}; @; ${own}`], [own, own]]),
];

describe.each(
  ["proxies", "gate"].flatMap((guide) => [
    [guide, "nginx", ""],
    [guide, "nginx", "underscores_in_headers on;"],
    [guide, "caddy", ""],
    [guide, "traefik", ""],
  ]),
)("the recipe in %s.md for %s %s", (guide, name, httpSettings) => {
  const passesPreflights = guide === "proxies";
  const program = findProgram(name);

  describe.runIf(program && php)(`(needs ${name} and php)`, () => {
    let port: number;
    let wayToKagiban: Awaited<ReturnType<typeof startRelay>>;

    beforeAll(async () => {
      wayToKagiban = await startRelay(server.port);
      const route = guide === "gate" ? "/gate/-" : undefined;
      const options = { guide, route, kagiban: wayToKagiban.port, service, httpSettings };
      const proxy = await startProxy(name, program, options);
      port = proxy.port;
      return () => Promise.all([proxy.stop(), wayToKagiban.stop()]);
    });

    const send = (request: RawRequest) => sendRaw(port, { path: "/api/orders", ...request });
    const statusOf = async (request: RawRequest) => (await send(request)).status;

    /** Whom the service takes the user for, and each header that any framework could take for one of ours. */
    async function identityIn(request: RawRequest) {
      const { status, body } = await send(request);
      expect(status).toBe(200);
      const { id, roles, headers } = JSON.parse(body);
      return [id, roles, Object.keys(headers).filter((header) => /^x.user.(id|roles)$/i.test(header))];
    }

    test("names the user and their roles to the service", async () => {
      expect(await identityIn({ headers: bearer(user) })).toEqual([user.id, "-", OURS]);
      expect(await identityIn({ headers: bearer(admin) })).toEqual([admin.id, "admin", OURS]);
    });

    test("takes the cookie from a link, the service's own pages and Kagiban's, and from no others", async () => {
      const from = (origin: string, ...more) => ({ headers: [...cookie(user), ["Origin", origin], ...more] });
      for (const request of [{ headers: cookie(user) }, from(`http://127.0.0.1:${port}`), from(PUBLIC_URL)]) {
        expect(await identityIn({ method: "POST", ...request })).toEqual([user.id, "-", OURS]);
      }
      for (const request of [
        from("null"),
        from("http://blog.example.com"),
        from("http://blog.example.com", ["X-Forwarded-Host", "blog.example.com"]),
        from(`https://127.0.0.1:${port}`, ["X-Forwarded-Proto", "https"]),
      ]) {
        expect([request, await statusOf({ method: "POST", ...request })]).toEqual([request, 401]);
      }
    });

    test("gives the service its own cookies, and none of Kagiban's", async () => {
      for (const [lines, left] of COOKIE_JARS) {
        const jar = lines.map((line) => [
          "Cookie",
          Buffer.from(line.replaceAll("@", cookie(user)[0][1])).toString("latin1"),
        ]);
        for (const headers of [jar, [...jar, ...bearer(user)], [...jar, ["Sec-Kagiban-Cookies", "none"]]]) {
          const { status, body } = await send({ headers });
          expect([lines, status, JSON.parse(body).cookies]).toEqual([lines, 200, left]);
        }
      }
    });

    test("leaves the rest of the request, and the service's own errors, as they are", async () => {
      const headers = [...bearer(user), ["User-Agent", "Shop/1"], ["Content-Length", "2"]];
      const { status, body } = await send({ method: "PUT", path: "/api/?status=500", headers, body: "{}" });
      expect([status, JSON.parse(body)]).toMatchObject([
        500,
        { method: "PUT", body: "{}", headers: { "User-Agent": "Shop/1" } },
      ]);
    });

    test.each(Object.entries(FORGERIES))("lets through no forged headers %s", async (_, requests) => {
      for (const { headers, body } of requests) {
        const signedIn = { method: "POST", headers: [...bearer(user), ...headers], body };
        expect(await identityIn(signedIn)).toEqual([user.id, "-", OURS]);
        const preflight = { method: "OPTIONS", headers: [...PREFLIGHT, ...headers], body };
        if (passesPreflights) expect(await identityIn(preflight)).toEqual([null, null, []]);
      }
    });

    test("opens no tunnel, in which a client could send any header, but a user's WebSocket", async () => {
      async function upgradeIn(method: string, headers: HeaderLines, protocols: string[]) {
        const asked = [["Connection", "Upgrade"], ...protocols.map((protocol) => ["Upgrade", protocol])];
        return JSON.parse((await send({ method, headers: [...headers, ...asked] })).body).headers.Upgrade;
      }
      for (const protocols of [["h2c"], ["H2C"], ["websocket, h2c"], ["h2c", "websocket"]]) {
        expect(await upgradeIn("GET", bearer(user), protocols)).toBeUndefined();
        if (passesPreflights) expect(await upgradeIn("OPTIONS", PREFLIGHT, protocols)).toBeUndefined();
        expect(await statusOf({ headers: [["Upgrade", protocols[0]]] })).toBe(401);
      }
      if (passesPreflights) expect(await upgradeIn("OPTIONS", PREFLIGHT, ["websocket"])).toBeUndefined();
      // nginx passes on no upgrade unless it is told to.
      expect(await upgradeIn("GET", bearer(user), ["websocket"])).toBe(
        name === "nginx" && guide === "proxies" ? undefined : "websocket",
      );
    });

    test("answers 401 without a live session", async () => {
      for (const headers of [
        [],
        bearer(signedOut),
        cookie(signedOut),
        bearer({ token: "a.b.c" }),
        forged(OURS),
      ]) {
        const { status, head } = await send({ headers });
        expect([status, head]).toEqual([401, expect.stringMatching(/^www-authenticate: Bearer/im)]);
      }
    });

    test(
      passesPreflights ? "passes a preflight on, and never as a user" : "refuses a preflight",
      async () => {
        if (!passesPreflights)
          return expect(await statusOf({ method: "OPTIONS", headers: PREFLIGHT })).toBe(401);
        const { body } = await send({
          method: "OPTIONS",
          headers: [...PREFLIGHT, ...bearer(admin), ...cookie(admin)],
        });
        expect(JSON.parse(body)).toMatchObject({
          id: null,
          roles: null,
          cookies: [],
          method: "OPTIONS",
          headers: Object.fromEntries(PREFLIGHT),
        });
      },
    );

    test("takes nothing else for a preflight", async () => {
      const claims = ["X-Forwarded-Method", "X-Original-Method", "X-HTTP-Method-Override"];
      for (const request of [
        ...["GET", "HEAD", "POST", "DELETE", "OPTIONSX"].map((method) => ({
          method,
          headers: [...PREFLIGHT, ...claims.map((claim) => [claim, "OPTIONS"])],
        })),
        ...[
          [],
          [ORIGIN],
          [ASKED_METHOD],
          [["Origin", ""], ASKED_METHOD],
          [ORIGIN, [ASKED_METHOD[0], ""]],
          [["Origin", "https://app.example.com DELETE"]],
        ].map((headers) => ({ method: "OPTIONS", headers })),
      ]) {
        expect([request, await statusOf(request)]).toEqual([request, 401]);
      }
      expect(await identityIn({ method: "OPTIONS", headers: bearer(user) })).toEqual([user.id, "-", OURS]);
    });

    test("takes 32 KiB of headers, and says so when there are far more", async () => {
      const path = `/api/orders?${"q".repeat(4000)}`;
      const headers = filledWithCookie(32 * 1024, bearer(user));
      expect(await identityIn({ path, headers })).toEqual([user.id, "-", OURS]);
      expect(await statusOf({ path, headers: filledWithCookie(32 * 1024, []) })).toBe(401);
      expect(await send({ headers: filledWithCookie(48 * 1024, bearer(user)) })).toMatchObject({
        status: name === "nginx" ? 400 : 431,
        body: expect.stringMatching(/cookie/i),
      });
    });

    test("can ask for a role", async () => {
      const { ask } = await startProxy(name, program, {
        guide,
        route: "/gate/admin",
        kagiban: server.port,
        service,
      });
      const statusFor = async (who) => (await ask("/api/?role=-", Object.fromEntries(bearer(who)))).status;
      expect([await statusFor(admin), await statusFor(user)]).toEqual([200, 403]);
    });

    test("answers 503 while a store is down", async () => {
      vi.spyOn(Sessions.prototype, "renew").mockRejectedValue(new UnavailableError());
      expect(await statusOf({ headers: [...bearer(user), ...forged(OURS)] })).toBe(503);
    });

    test("lets nobody in once Kagiban itself is gone", async () => {
      wayToKagiban.stop();
      // Traefik could change this status only together with the service's own.
      expect(await statusOf({ headers: bearer(user) })).toBe(name === "traefik" ? 500 : 503);
    });
  });
});
