import fc from "fast-check";
import { expect, test } from "vitest";
import { adviceOnEntry } from "../../src/app/entry-advice.js";
import {
  parseSecondFactorFor,
  parseSigninMethods,
  parseSignupDomains,
} from "../../src/base/settings/entry-rules.js";
import { loadSettings } from "../../src/base/settings/settings.js";

test("nothing new is on by default", () => {
  const settings = loadSettings({});
  expect(settings).toMatchObject({
    SIGNIN_METHODS: ["password", "passkey"],
    PROVIDERS: [],
    SIGNUP: "open",
    SIGNUP_DOMAINS: [],
    SECOND_FACTOR_FOR: [],
  });
  expect(settings.PWNED_PASSWORDS_URL).toBeUndefined();
});

test.each([
  ["SIGNUP", "Invited", "invited"],
  ["SIGNUP_DOMAINS", "any", []],
  ["SIGNUP_DOMAINS", "@Example.com、例え.jp example.com", ["example.com", "xn--r8jz45g.jp"]],
  ["SECOND_FACTOR_FOR", "Everyone", "everyone"],
  ["SECOND_FACTOR_FOR", "none", []],
  ["SECOND_FACTOR_FOR", "Admin, finance", ["admin", "finance"]],
  ["SIGNIN_METHODS", "code,code", ["code"]],
  ["PWNED_PASSWORDS_URL", "off", undefined],
])("%s=%s is read", (name, text, value) => {
  expect(loadSettings({ [name]: text })[name]).toEqual(value);
});

test.each([
  ["SIGNIN_METHODS", "password,google"],
  ["SIGNIN_METHODS", "none,code"],
  ["SIGNIN_METHODS", "none"],
  ["SIGNUP", "invite"],
  ...["none", ",", "*.example.com", ".example.com", "a@example.com", "https://example.com"].map((text) => [
    "SIGNUP_DOMAINS",
    text,
  ]),
  ...["all", "true", ",", "everyone,admin", "*"].map((text) => ["SECOND_FACTOR_FOR", text]),
  ["PWNED_PASSWORDS_URL", "true"],
  ["PWNED_PASSWORDS_URL", "https://user:secret@pwned.example"],
])("%s=%s stops the start, so that it cannot leave a door open", (name, text) => {
  expect(() => loadSettings({ [name]: text })).toThrow(new RegExp(`- ${name} (must|is none)`));
});

test.each([
  [{ SIGNIN_METHODS: "passkey" }, { SIGNUP: "closed" }, /Nobody can sign up/],
  [
    { SIGNUP_DOMAINS: "example.org", ADMIN_EMAILS: "a@example.com" },
    { ADMIN_EMAILS: "a@example.org" },
    /outside SIGNUP_DOMAINS/,
  ],
  [{ SECOND_FACTOR_FOR: "admins" }, { SECOND_FACTOR_FOR: "admins,admin" }, /have the role admin/],
])("the start and doctor warn of %j", (settings, remedy, warning) => {
  expect(adviceOnEntry(loadSettings(settings))).toEqual([expect.stringMatching(warning)]);
  expect(adviceOnEntry(loadSettings({ ...settings, ...remedy }))).toEqual([]);
});

test("only its own word makes a list empty, and a list reads the same again", () => {
  const piece = fc.constantFrom(
    "code",
    "password",
    "admin",
    "example.com",
    "none",
    "any",
    "@",
    ",",
    "、",
    " ",
    ".",
  );
  const texts = fc
    .array(fc.oneof({ arbitrary: piece, weight: 5 }, fc.string({ maxLength: 2 })), { maxLength: 4 })
    .map((parts) => parts.join(""));
  for (const [parse, word] of [
    [parseSigninMethods, "none"],
    [parseSecondFactorFor, "none"],
    [parseSignupDomains, "any"],
  ]) {
    const property = fc.property(texts, (text) => {
      let list: string[];
      try {
        list = parse(text);
      } catch (error) {
        return error.message.startsWith("must be");
      }
      return list.length === 0 ? text.toLowerCase() === word : parse(list.join()).join() === list.join();
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  }
});
