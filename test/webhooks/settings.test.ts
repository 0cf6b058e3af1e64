import { expect, test } from "vitest";
import { loadSettings } from "../../src/base/settings/settings.js";
import { newSigningKey, throwawayEnvironment } from "../../src/testing/throwaway-environment.js";
import { newFolder } from "../support/scratch.js";
import { newSecret, SECRET } from "./support.js";

const KEYS_DIR = newFolder();
const load = (given) => loadSettings({ KEYS_DIR, WEBHOOK_SECRET: SECRET, ...given });

function refusalOf(given) {
  try {
    load(given);
  } catch (error) {
    return error.message;
  }
}

test.each([
  "https://api.example.com/hooks?token=a",
  "https://user:p%40ss@api.example.com/",
  "http://localhost:3000/",
  "http://backend:3000/hooks",
  "http://backend.shop.svc/hooks",
  "http://backend.shop.svc.cluster.local./hooks",
  "http://backend.internal/",
  "http://10.0.3.7/",
  "http://100.64.0.1/",
  "http://[::1]:3000/",
  "https://relay.example/https://a.example/?next=https://b.example",
])("%s is a receiver's URL", (url) => {
  expect(load({ WEBHOOK_URLS: url }).WEBHOOK_URLS).toEqual([url]);
});

test("URLs are split at commas and lines, and count once", () => {
  const WEBHOOK_URLS = "https://a.example、https://a.example, HTTPS://A.example:443/\r\nhttps://b.example/X";
  expect(load({ WEBHOOK_URLS }).WEBHOOK_URLS).toEqual(["https://a.example/", "https://b.example/X"]);
});

test.each([
  ["http://api.example.com/hush", /must be https, unless.*Number 1 /],
  ["https://a.example,http://203.0.113.9/hush", /must be https, unless.*Number 2 /],
  ["http://backend.internal.example.com/hush", /must be https/],
  ["http://backend@api.example.com/hush", /must be https/],
  ["api.example.com/hush", /start with https/],
  ["https://a.example/?ids=1,hush", /Number 2 .*Percent-encode a comma/],
  ["https://a.example/;https://b.example/hush", /separated by commas. Number 1 /],
  ["https://a.example/one|https://b.example/hush", /separated by commas/],
  ["https://user:12#hush@a.example/", /Percent-encode/],
  ["https://user:100%hush@a.example/", /%25/],
])("%s is refused, and not repeated", (WEBHOOK_URLS, reason) => {
  expect(refusalOf({ WEBHOOK_URLS })).toMatch(reason);
  expect(refusalOf({ WEBHOOK_URLS })).not.toContain("hush");
});

test.each([
  ["no prefix", SECRET.slice(6)],
  ["23 bytes", newSecret(23)],
  ["65 bytes", newSecret(65)],
  ["base64url", `whsec_${"-_ab".repeat(8)}`],
  ["no padding", SECRET.slice(0, -1)],
  ["two more", [SECRET, newSecret(), newSecret()].join()],
])("a secret with %s is refused, and not repeated", (_, WEBHOOK_SECRET) => {
  expect(refusalOf({ WEBHOOK_SECRET })).toMatch(/WEBHOOK_SECRET must be/);
  expect(refusalOf({ WEBHOOK_SECRET })).not.toContain(WEBHOOK_SECRET.slice(6, 20));
});

test("a receiver needs a secret, of 24 to 64 bytes", () => {
  const WEBHOOK_URLS = "https://a.example";
  for (const WEBHOOK_SECRET of ["", "none"])
    expect(refusalOf({ WEBHOOK_URLS, WEBHOOK_SECRET })).toMatch(/WEBHOOK_SECRET is required.*openssl rand/);
  expect(refusalOf({ WEBHOOK_URLS, WEBHOOK_SECRET: `${newSecret(24)} ${newSecret(64)}` })).toBeUndefined();
});

test("sessions are sent only on request, and a mistyped event is refused", () => {
  const typesOf = (WEBHOOK_EVENTS?: string) => load({ WEBHOOK_EVENTS }).WEBHOOK_EVENTS;
  const ofUsers = ["created", "updated", "disabled", "enabled", "deleted"].map((name) => `user.${name}`);
  expect(typesOf()).toEqual(ofUsers);
  expect(typesOf("*")).toEqual([...ofUsers, "session.created"]);
  expect(typesOf("User.Deleted, session.*")).toEqual(["user.deleted", "session.created"]);
  expect(refusalOf({ WEBHOOK_EVENTS: "user.create" })).toMatch(/must be some of user\.created/);
});

test("a program's test server tells the real receivers nothing", async () => {
  const given = { WEBHOOK_URLS: "https://a.example", WEBHOOK_SECRET_FILE: "missing" };
  const environment = throwawayEnvironment(given, "http://localhost", await newSigningKey());
  expect(loadSettings(environment).WEBHOOK_URLS).toEqual([]);
});
