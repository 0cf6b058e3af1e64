import { expect, test } from "vitest";
import { describeDevice } from "../../pages/activity/device.js";
import { describeEvent, eventTitle } from "../../pages/activity/event-words.js";
import { EVENT_TYPES } from "../../src/core/audit/event-types.js";

test("every type of event has words of its own", () => {
  const types = Object.keys(EVENT_TYPES);
  // The fallback has no Japanese.
  expect(types.filter((type) => /^[ -~]*$/.test(eventTitle(type, "ja")))).toEqual([]);
  expect(new Set(types.map((type) => eventTitle(type, "en"))).size).toBe(types.length);
});

test.each([
  [{ type: "PROVIDER_LINKED", detail: "github" }, "Provider linked", "github"],
  [{ type: "SIGNED_IN", detail: "carrier pigeon" }, "Signed in", "carrier pigeon"],
  [{ type: "SIGNIN_FAILED", count: 1200 }, "Sign-in failed (1,200 times)", undefined],
  [{ type: "PASSKEY_ADDED", detail: "password" }, "Passkey added", "password"],
  [{ type: "ROLES_CHANGED", detail: "" }, "Roles changed", "No roles"],
  [{ type: "SESSIONS_REVOKED", detail: "1" }, "Sessions ended", "1 session"],
])("%j is put into words", (event, title, detail) => {
  expect(describeEvent(event, "en")).toMatchObject({ title, detail });
});

const PROVIDERS = [{ name: "yahoo", label: "Yahoo! JAPAN" }];

test.each([
  ["SIGNED_IN", "password and totp", "With a password and an authenticator app", "パスワードと認証アプリ"],
  [
    "SIGNED_IN",
    "sign-up code and passkey",
    "With the sign-up code and a passkey",
    "登録時の確認コードとパスキー",
  ],
  ["SIGNED_IN", "provider yahoo", "With Yahoo! JAPAN", "Yahoo! JAPAN"],
  ["SIGNED_IN", "provider gone and totp", "With gone and an authenticator app", "goneと認証アプリ"],
  [
    "REAUTHENTICATED",
    "mailed code and recovery code",
    "With a mailed code and a recovery code",
    "メールの確認コードとリカバリーコード",
  ],
  ["SIGNIN_FAILED", "provider yahoo", "With Yahoo! JAPAN", "Yahoo! JAPAN での認証時"],
  ["CODE_FAILED", "sign-in", "While signing in", "サインイン時"],
  ["CODE_FAILED", "reauthentication", "While confirming identity", "本人確認時"],
  ["IDENTITY_REMOVED", "yahoo", "Yahoo! JAPAN", "Yahoo! JAPAN"],
  ["USER_INVITED", "a@example.com", "a@example.com", "a@example.com"],
  [
    "INVITATION_WITHDRAWN",
    "a@example.com qa,editor",
    "a@example.com, as qa, editor",
    "a@example.com（ロール：qa, editor）",
  ],
])("the detail of %s, %s, has words in both languages", (type, detail, en, ja) => {
  const words = (language: "en" | "ja") => describeEvent({ type, detail }, language, PROVIDERS).detail;
  expect([words("en"), words("ja")]).toEqual([en, ja]);
});

const WEBKIT = "AppleWebKit/537.36 (KHTML, like Gecko)";

test.each([
  [
    "Edge on Windows",
    `Mozilla/5.0 (Windows NT 10.0; Win64; x64) ${WEBKIT} Chrome/131.0 Safari/537.36 Edg/131.0`,
  ],
  ["Chrome on Android", `Mozilla/5.0 (Linux; Android 10; K) ${WEBKIT} Chrome/131.0 Mobile Safari/537.36`],
  [
    "Chrome on iPad",
    `Mozilla/5.0 (iPad; CPU OS 18_1 like Mac OS X) ${WEBKIT} CriOS/131.0 Mobile/15E148 Safari/604.1`,
  ],
  ["LINE on iPhone", `Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) ${WEBKIT} Safari Line/14.20.0`],
  [
    "Firefox on macOS",
    "Mozilla/5.0 (Macintosh; Intel Mac OS X 10.15; rv:133.0) Gecko/20100101 Firefox/133.0",
  ],
  ["okhttp", "okhttp/4.12.0"],
  ["Unknown device", "Mozilla/5.0"],
  ["Unknown device", null],
])("%s is the name of %s", (name, userAgent) => expect(describeDevice(userAgent, "en").name).toBe(name));
