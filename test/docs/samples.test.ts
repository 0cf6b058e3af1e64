import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readSamples } from "../support/sample-sources.js";

const samples = readSamples();
const names = samples.flatMap(({ name }) => name ?? []);

test("each sample in the library's guides has a file name of its own", () => {
  expect(samples.filter(({ name }) => !name)).toEqual([]);
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});

test("a test runs each sample", () => {
  const tests = readdirSync("test", { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".test.ts"))
    .map((file) => readFileSync(join("test", file), "utf8"))
    .filter((text) => /from "[./]+support\/samples\.js"/.test(text));
  expect(names).not.toEqual([]);
  expect(names.filter((name) => !tests.some((text) => text.includes(`"${name}"`)))).toEqual([]);
});
