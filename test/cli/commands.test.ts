import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runKagiban } from "../support/processes.js";

test("--version is the package's", async () => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  expect(await runKagiban(["--version"])).toEqual({ code: 0, output: `${version}\n` });
});

test.each([
  "",
  "serve",
  "migrate",
  "keys",
  "users import",
  "users export",
  "users grant",
  "schema",
  "doctor",
])("kagiban %s --help has an example", async (command) => {
  const { code, output } = await runKagiban([...command.split(" ").filter(Boolean), "--help"], {
    PORT: "wrong",
  });
  expect([code, output]).toEqual([0, expect.stringMatching(new RegExp(`Examples?:\\n.*kagiban ${command}`))]);
});

test.each([
  ["", /Usage:/],
  ["serv", /Did you mean serve/],
  ["migrate --force", /unknown option/],
  ["users grant taro@example.com", /missing required argument 'roles'/],
  ["service-keys create kagiban_sk_0123", /<name>: This looks like a key/],
  ["users grant taro admin", /<email>: Enter one email address/],
  ["users grant taro@example.com a,b", /<roles>: A role starts/],
])("a wrong command line exits with 2: %j", async (line, message) => {
  expect(await runKagiban(line.split(" ").filter(Boolean))).toEqual({
    code: 2,
    output: expect.stringMatching(message),
  });
});
