import { resolve } from "node:path";
import { expect, test } from "vitest";
import { launch } from "../support/processes.js";
import { samplePath } from "../support/samples.js";
import { newFolder } from "../support/scratch.js";

test.each([
  ["examples/points", () => resolve("examples/points/dist/points.test.js"), 4],
  ["the testing guide", () => samplePath("notes.test.ts"), 3],
])("the tests of %s pass under node:test", async (_name, pathOf, count) => {
  // The guide's tests run its other sample.
  samplePath("notes.ts");
  const run = launch(process.execPath, ["--test-reporter=tap", pathOf()], { cwd: newFolder(), env: {} });
  const code = await run.exited;
  expect(run.output).toContain(`# pass ${count}\n# fail 0\n`);
  expect(code).toBe(0);
});
