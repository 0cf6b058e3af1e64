// What a real browser lets pages on other sites and sibling subdomains do with our cookie, over https.

import { once } from "node:events";
import { request } from "node:http";
import { createServer } from "node:https";
import { describe, expect, test } from "vitest";
import { PASSWORD } from "../support/api.js";
import { hasChromium, launchBrowser } from "../support/browser.js";
import { onCleanup } from "../support/cleanup.js";
import { blocksOf } from "../support/guides.js";
import { hasOpenssl, selfSigned } from "../support/private-tls.js";
import { freePort } from "../support/scratch.js";
import { PUBLIC_URL, startServer } from "../support/server.js";

describe.runIf(hasChromium && hasOpenssl)("in Chromium", async () => {
  if (!hasChromium || !hasOpenssl) return;
  // Chromium takes every name under .localhost for loopback.
  const port = await freePort();
  const [AUTH, APP, SIBLING, ELSEWHERE] = ["auth.team", "app.team", "blog.team", "www.elsewhere"].map(
    (name) => `https://${name}.localhost:${port}`,
  );
  const server = await startServer({ PUBLIC_URL: AUTH, CORS_ORIGINS: APP, MAX_SESSIONS_PER_USER: "9" });
  const [victim, stranger] = [await server.signUp(), await server.signUp()];

  /** The requests that reached Kagiban. */
  const arrived = [];
  /** Stands for a careless proxy that lets every page read every answer. */
  let opensCors = false;
  /** Stands for an older browser, or plain http. */
  let dropsMetadata = false;
  const front = createServer(selfSigned("localhost"), (incoming, outgoing) => {
    const { method, url: path, headers } = incoming;
    if (!AUTH.endsWith(`//${headers.host}`) || path === "/own-page")
      return outgoing.end("<!doctype html><body>");
    if (dropsMetadata) for (const name of ["site", "mode", "dest"]) delete headers[`sec-fetch-${name}`];
    const passed = request({ host: "127.0.0.1", port: server.port, method, path, headers }, (answer) => {
      arrived.push({ method, path, status: answer.statusCode, hasCookie: /kagiban=/.test(headers.cookie) });
      const open = {
        "access-control-allow-origin": headers.origin,
        "access-control-allow-credentials": "true",
      };
      outgoing.writeHead(answer.statusCode, { ...answer.headers, ...(opensCors && headers.origin && open) });
      answer.pipe(outgoing);
    });
    incoming.pipe(passed);
  });
  await once(front.listen(port, "127.0.0.1"), "listening");
  onCleanup(() => front.close());
  const browser = await launchBrowser();

  const signin = ({ email }) =>
    `mutation { signin(input: { email: "${email}", password: "${PASSWORD}" }, session: { cookie: true }) { expiresAt } }`;

  async function visit(origin: string) {
    const context = await browser.newContext({ ignoreHTTPSErrors: true });
    onCleanup(() => context.close());
    const [app, page] = [await context.newPage(), await context.newPage()];
    await Promise.all([app.goto(APP), page.goto(origin)]);
    const whoIsSignedIn = async () => (await post(app, "{ account { id } }")).data?.account.id;
    return { app, page, whoIsSignedIn };
  }

  /** The answer, or "blocked" if the page may not read it. */
  const post = (page, query: string, init = {}) =>
    page.evaluate(
      ([url, init]) =>
        fetch(url, init)
          .then((response) => response.json())
          .catch(() => "blocked"),
      [
        `${AUTH}/graphql`,
        {
          method: "POST",
          credentials: "include",
          headers: { "content-type": "application/json" },
          body: JSON.stringify({ query }),
          ...init,
        },
      ],
    );

  /** Sends a mutation in each way that a page has. Returns what it could read of the one that is well formed. */
  async function attempt(page, query: string) {
    const origin = page.url();
    const answer = await post(page, query);
    await post(page, query, { mode: "no-cors" });
    for (const [method, name, value] of [
      ["GET", "query", query],
      ["POST", JSON.stringify({ query, rest: "" }).slice(0, -2), '"}'],
    ]) {
      await page.evaluate(
        ([form, input]) => {
          const element = Object.assign(document.createElement("form"), form);
          element.append(Object.assign(document.createElement("input"), input));
          document.body.appendChild(element).submit();
        },
        [
          { method, action: `${AUTH}/graphql`, enctype: "text/plain" },
          { name, value },
        ],
      );
      await page.waitForURL((url) => url.origin === AUTH);
      await page.goto(origin);
    }
    return answer.errors?.[0].extensions.code ?? answer;
  }

  test("a listed origin signs in and out, and its scripts cannot read the token", async () => {
    const { app, whoIsSignedIn } = await visit(APP);
    await post(app, signin(victim));
    expect(await whoIsSignedIn()).toBe(victim.id);
    const recipe = blocksOf("frontend", "js")[0].replace(PUBLIC_URL, AUTH);
    expect(await app.evaluate(`(${recipe})("{ account { name } }")`)).toEqual({
      data: { account: { name: "山田 太郎" } },
    });
    const cookies = await app.context().cookies();
    expect(cookies.map(({ name, httpOnly }) => [name, httpOnly]).sort()).toEqual([
      ["__Host-kagiban", true],
      ["__Host-kagiban-device", true],
    ]);
    await post(app, "mutation { signout }");
    expect((await app.context().cookies()).map(({ name }) => name)).toEqual(["__Host-kagiban-device"]);
  });

  test("a query by GET has the session only if a script of our own sends it, with fetch metadata or without", async () => {
    const { app, page } = await visit(SIBLING);
    await post(app, signin(victim));
    const url = `${AUTH}/graphql?query=query Who { account { id } }`;
    const fetchIt = ([url, mode]) =>
      fetch(url, { mode, credentials: "include", headers: { accept: "application/json" } }).then(() => {});
    const showIt = (src) => Object.assign(new Image(), { src }).decode().catch(String);
    async function outcomeOf(step: () => Promise<unknown>) {
      server.logs.length = arrived.length = 0;
      await step();
      expect(arrived.find(({ path }) => path.startsWith("/graphql")).hasCookie).toBe(true);
      return server.logs.find(({ operation }) => operation === "Who").errorCodes?.[0] ?? "OK";
    }

    onCleanup(() => {
      dropsMetadata = false;
    });
    for (dropsMetadata of [false, true]) {
      await page.goto(SIBLING);
      expect(await outcomeOf(() => app.evaluate(fetchIt, [url, "cors"]))).toBe("OK");
      expect(await outcomeOf(() => page.evaluate(fetchIt, [url, "no-cors"]))).toBe("UNAUTHENTICATED");
      expect(await outcomeOf(() => page.evaluate(showIt, url))).toBe("UNAUTHENTICATED");
      await page.goto(`${AUTH}/own-page`);
      expect(await outcomeOf(() => page.evaluate(fetchIt, [url, "cors"]))).toBe("OK");
      expect(await outcomeOf(() => page.evaluate(showIt, url))).toBe("UNAUTHENTICATED");
    }
  });

  describe.each([
    ["another site", ELSEWHERE, false],
    ["a sibling subdomain", SIBLING, true],
  ])("a page on %s", (_, origin, getsCookieAttached) => {
    test("can neither act as the user nor sign them in to another account, even with CORS wide open", async () => {
      const { app, page, whoIsSignedIn } = await visit(origin);
      await post(app, signin(victim));
      for (opensCors of [false, true]) {
        arrived.length = 0;
        expect(await attempt(page, "mutation { signout }")).toBe(opensCors ? "UNAUTHENTICATED" : "blocked");
        expect(arrived.some(({ method, hasCookie }) => method === "POST" && hasCookie)).toBe(
          getsCookieAttached,
        );
        expect(await attempt(page, signin(stranger))).toBe(opensCors ? "FORBIDDEN" : "blocked");
        expect(await whoIsSignedIn()).toBe(victim.id);
      }

      arrived.length = 0;
      await page.evaluate(
        (url) => fetch(url, { method: "POST", mode: "no-cors", credentials: "include" }).then(() => {}),
        `${AUTH}/verify`,
      );
      await page.goto(`${AUTH}/verify`);
      expect(arrived.filter(({ path }) => path === "/verify").map(({ status }) => status)).toEqual([
        401, 200,
      ]);
    });

    test("cannot plant a session in a browser that is signed out", async () => {
      const { page, whoIsSignedIn } = await visit(origin);
      opensCors = true;
      await attempt(page, signin(stranger));
      await page.evaluate((token) => {
        for (const name of ["__Host-kagiban", "__Secure-kagiban", "kagiban", "=__Host-kagiban"]) {
          // biome-ignore lint/suspicious/noDocumentCookie: this is how a page would try
          document.cookie = `${name}=${token}; Domain=team.localhost; Path=/; Secure`;
        }
      }, stranger.token);
      arrived.length = 0;
      expect(await whoIsSignedIn()).toBeUndefined();
      expect(arrived.at(-1).hasCookie).toBe(getsCookieAttached);
    });
  });
});
