import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import * as fast from "@node-rs/argon2";
import reference from "argon2";
import fc from "fast-check";
import { expect, test } from "vitest";
import { argon2 } from "../../src/platform/passwords/argon2.js";
import { launch } from "../support/processes.js";

const COST = { memoryKib: 64, iterations: 2 };

test("the faster library is used, and the other verifies its hashes", async () => {
  expect((await argon2.library()).name).toBe("@node-rs/argon2");
  const hash = await argon2.hash("鍵", COST);
  expect([await reference.verify(hash, "鍵"), await reference.verify(hash, "錠")]).toEqual([true, false]);
});

test("every hash of the other library is verified", () =>
  fc.assert(
    fc.asyncProperty(
      fc.string({ unit: "grapheme" }),
      fc.record({
        type: fc.constantFrom(reference.argon2d, reference.argon2i, reference.argon2id),
        version: fc.constantFrom(16, 19),
        memoryCost: fc.integer({ min: 32, max: 200 }),
        timeCost: fc.integer({ min: 1, max: 3 }),
        parallelism: fc.integer({ min: 1, max: 4 }),
        hashLength: fc.integer({ min: 4, max: 1024 }),
        salt: fc.uint8Array({ minLength: 8, maxLength: 258, size: "max" }).map((bytes) => Buffer.from(bytes)),
        associatedData: fc.constantFrom("", "", "app").map((text) => Buffer.from(text)),
      }),
      async (password, options) => {
        const hash = await reference.hash(password, options);
        expect([await argon2.verify(hash, password), await argon2.verify(hash, `${password}x`)]).toEqual([
          true,
          false,
        ]);
      },
    ),
    { seed: 1, numRuns: 150 },
  ));

test.each([
  ["loads, the fallback is not loaded", {}, "@node-rs/argon2", false],
  // Its loader then looks for the binary there, and nowhere else.
  [
    "does not load, the fallback does the same work",
    { NAPI_RS_NATIVE_LIBRARY_PATH: resolve("none.node") },
    "argon2",
    true,
  ],
])("where the faster library %s", async (_, env, name, isFallbackLoaded) => {
  const program = `
    const { argon2 } = await import(${JSON.stringify(pathToFileURL("dist/platform/passwords/argon2.js"))});
    const cost = ${JSON.stringify(COST)};
    console.log(JSON.stringify({
      name: (await argon2.library()).name,
      hash: await argon2.hash("鍵", cost),
      verifies: await argon2.verify(${JSON.stringify(await argon2.hash("鍵", COST))}, "鍵"),
      derived: (await argon2.derive("code", Buffer.from("some salt"), cost)).toString("hex"),
      isFallbackLoaded: Object.keys(process.getBuiltinModule("module").createRequire(process.execPath).cache)
        .some((path) => path.endsWith("argon2.cjs")),
    }));`;
  const child = launch(process.execPath, ["--input-type=module", "--eval", program], { env });
  expect(await child.exited, child.output).toBe(0);
  const result = JSON.parse(child.output);
  const derived = (await argon2.derive("code", Buffer.from("some salt"), COST)).toString("hex");
  expect(result).toMatchObject({ name, verifies: true, derived, isFallbackLoaded });
  expect(await fast.verify(result.hash, "鍵")).toBe(true);
});
