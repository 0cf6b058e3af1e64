import fc from "fast-check";
import { expect, test } from "vitest";
import { parseProfile, readProfile } from "../../src/base/input/profile.js";

const SEEDED = { seed: 1, numRuns: 300 };

const text = fc.oneof(
  fc.constantFrom("__proto__", "constructor", "toJSON", "snake_case", "camelCase", "", "\\u0000", "𠮷"),
  fc.string({ unit: "binary", maxLength: 6 }).filter((made) => !made.includes("\0")),
);
const leaf = fc.oneof(text, fc.boolean(), fc.constant(null), fc.integer(), fc.constantFrom(0.1, 1e308));
const objectOf = (value) => fc.array(fc.tuple(text, value), { maxLength: 3 }).map(Object.fromEntries);
const profile = objectOf(fc.oneof(leaf, fc.array(leaf, { maxLength: 3 }), objectOf(leaf)));

/** Each step puts the value in an array, or under a key. */
const steps = (maxLength: number) => fc.array(fc.option(text), { maxLength, size: "max" });
const bury = (value, path) => path.reduce((inner, key) => (key === null ? [inner] : { [key]: inner }), value);

test("a profile within the limits comes back with the same keys and values", () => {
  fc.assert(
    fc.property(
      profile,
      (given) => JSON.stringify(readProfile(parseProfile(given))) === JSON.stringify(given),
    ),
    SEEDED,
  );
});

test("the limit is 4096 bytes of UTF-8, whatever the characters", () => {
  const property = fc.property(profile, (given) => {
    const room = 4096 - new TextEncoder().encode(JSON.stringify({ given, filler: "" })).length;
    const filler = "あ".repeat(Math.floor(room / 3)) + "a".repeat(room % 3);
    expect(parseProfile({ given, filler })).toBeTypeOf("string");
    expect(parseProfile({ given, filler: `${filler}a` }).code).toBe("TOO_LONG");
  });
  fc.assert(property, SEEDED);
});

test("a NUL or half a surrogate pair is found in any key or value", () => {
  const broken = fc
    .tuple(text, fc.constantFrom("\0", "\ud842", "\udfb7"), text)
    .map((parts) => parts.join(""));
  const property = fc.property(profile, broken, fc.boolean(), steps(8), (given, bad, isKey, path) => {
    const buried = bury(isKey ? { [bad]: 1 } : bad, path);
    expect(parseProfile({ ...given, buried }).code).toBe("INVALID_CHARACTER");
  });
  fc.assert(property, SEEDED);
});

test("ten levels are accepted, and no depth overflows the stack", () => {
  const property = fc.property(leaf, steps(14), (value, path) => {
    expect(parseProfile({ a: bury(value, path) }).code).toBe(path.length < 10 ? undefined : "OUT_OF_RANGE");
  });
  fc.assert(property, SEEDED);
  expect(parseProfile({ a: bury(1, Array(100_000).fill(null)) }).code).toBe("OUT_OF_RANGE");
});

test("what is no object is refused", () => {
  fc.assert(
    fc.property(fc.oneof(leaf, fc.array(profile)), (given) => parseProfile(given).code === "INVALID_TYPE"),
    SEEDED,
  );
});
