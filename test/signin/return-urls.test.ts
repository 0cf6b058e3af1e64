import fc from "fast-check";
import { expect, test } from "vitest";
import { loadSettings } from "../../src/base/settings/settings.js";
import { allowedReturnUrl, publicUrlOf } from "../../src/base/urls.js";
import { newFolder } from "../support/scratch.js";
import { PUBLIC_URL, startServer } from "../support/server.js";

const GIVEN = {
  PUBLIC_URL,
  CORS_ORIGINS: "https://app.example.com",
  RETURN_URLS: "https://Wiki.example.com:8443/, myapp://signed-in",
};
const load = (environment) => loadSettings({ KEYS_DIR: newFolder(), ...environment });
const settings = load(GIVEN);
const server = await startServer(GIVEN);

test.each([
  ["https://app.example.com/a?b=c#d", "https://app.example.com/a?b=c#d"],
  ["HTTPS://APP.example.com:443", "https://app.example.com/"],
  ["https://wiki.example.com:8443/山", "https://wiki.example.com:8443/%E5%B1%B1"],
  ["/admin?q=1", `${PUBLIC_URL}/admin?q=1`],
  ["/.//evil.example", `${PUBLIC_URL}//evil.example`],
  ["https://app.example.com\\@evil.example", "https://app.example.com/@evil.example"],
  ["myapp://signed-in", "myapp://signed-in"],
  ...[
    ...["", "admin", "//evil.example", "/\\evil.example", "/\t/evil.example", "https:evil.example"],
    ...["http://app.example.com", "https://app.example.com:8443", "https://wiki.example.com"],
    ...["https://app.example.com.evil.example", "https://app.example.com@evil.example"],
    ...["https://a:b@app.example.com", "https://x.app.example.com", "https://app.example.com."],
    ...["javascript://app.example.com/%0aalert(1)", "blob:https://app.example.com/a", "data:text/html,a"],
    ...["myapp://signed-in/else", "myapp://signed-in?next=a", "otherapp://signed-in"],
  ].map((url) => [url, null]),
])("%j leads to %j", async (url, expected) => {
  const { data } = await server.send("query ($url: String!) { signinOptions { returnUrl(url: $url) } }", {
    url,
  });
  expect(data.signinOptions.returnUrl).toBe(expected);
});

test("Apollo Sandbox's origin is allowed to call the API by default, and is no place to return to", () => {
  expect(allowedReturnUrl(load({}), "https://studio.apollographql.com")).toBeUndefined();
});

test("whatever is typed, the result plainly begins with an allowed origin, and is its own result", () => {
  const piece = fc.oneof(
    fc.constantFrom(
      "/",
      "//",
      "\\",
      "@",
      ":",
      ".",
      "..",
      "?",
      "#",
      "%2f",
      "%00",
      "\t",
      "\n",
      " ",
      "。",
      "／",
    ),
    fc.constantFrom("evil.example", "app.example.com", ":443", ":8443", "https:", "javascript:"),
    fc.string({ unit: "binary", maxLength: 2 }),
  );
  const start = fc.constantFrom("", "/", "https://", "https://app.example.com", "blob:", "myapp://signed-in");
  const PLAIN =
    /^(https:\/\/(auth\.example\.com|app\.example\.com|wiki\.example\.com:8443)\/[!-~]*|myapp:\/\/signed-in)$/;
  const seen = { allowed: 0, refused: 0 };
  fc.assert(
    fc.property(start, fc.array(piece, { maxLength: 6 }), (first, rest) => {
      const url = allowedReturnUrl(settings, first + rest.join(""));
      seen[url ? "allowed" : "refused"]++;
      if (!url) return;
      expect(url).toMatch(PLAIN);
      expect(allowedReturnUrl(settings, url)).toBe(url);
    }),
    { seed: 1, numRuns: 10_000 },
  );
  expect(Math.min(seen.allowed, seen.refused)).toBeGreaterThan(1000);
});

test.each([
  ["https://example.com", "https://example.com/account"],
  ["https://example.com/auth/", "https://example.com/auth/account"],
])("under %s, the pages are at %s", (url, expected) => {
  expect(publicUrlOf({ PUBLIC_URL: url, basePath: "" }, "/account")).toBe(expected);
});

test.each([
  ...["https://app.example.com/done", "https://*.example.com", "app.example.com", "localhost:3000"],
  ...["javascript://a", "file:///a", "myapp://*"],
])("RETURN_URLS refuses %s", (RETURN_URLS) => {
  expect(() => load({ RETURN_URLS })).toThrow(/RETURN_URLS must be/);
});
