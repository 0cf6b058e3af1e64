import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { expect, test } from "vitest";
import { newFolder } from "../support/scratch.js";

/** From the top down. */
const LAYERS = ["testing", "cli", "app", "server", "features", "api", "core", "platform", "base"];

const FORMS = {
  value: (path) => `export { a } from "${path}";`,
  type: (path) => `import type { A } from "${path}";\nexport type B = A;`,
  lazy: (path) => `export const a = import("${path}");`,
};

/** Writes each import into a project that has our biome.json, and returns those that Biome refuses. */
function refusedAmong(imports: string[][]) {
  const root = newFolder();
  cpSync("biome.json", join(root, "biome.json"));
  const files = imports.flatMap(([from, to], index) =>
    Object.entries(FORMS).map(([form, write]) => {
      const file = join("src", from, `${index}-${form}.ts`);
      mkdirSync(dirname(join(root, file)), { recursive: true });
      writeFileSync(join(root, file), write(relative(from, to).replace(/^(?!\.)/, "./")));
      return { file, name: `${from} → ${to} (${form})` };
    }),
  );
  const { stdout } = spawnSync(
    process.execPath,
    [
      resolve("node_modules/@biomejs/biome/bin/biome"),
      ...["lint", "--vcs-enabled=false", "--reporter=github", "--max-diagnostics=none", "src"],
    ],
    { cwd: root, encoding: "utf8" },
  );
  const refusals = stdout.split("\n").filter((line) => line.includes("noRestrictedImports"));
  return files.filter(({ file }) => refusals.some((line) => line.includes(file))).map(({ name }) => name);
}

test("src/ holds the layers and nothing else", () => {
  expect(readdirSync("src").sort()).toEqual([...LAYERS, "index.ts"].sort());
});

test("no type is imported inline from another folder, where the linter does not look", () => {
  const files = readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".ts"));
  const INLINE = /typeof import\("\.[./]*\.\/|import\("\.[./]*\.\/[^"]*"\)\.(?!then\b)/;
  expect(files.filter((file) => INLINE.test(readFileSync(join("src", file), "utf8")))).toEqual([]);
});

test("the linter refuses every import that runs upwards or into another feature, and no other", () => {
  const forbidden = [
    ["features/one", "features/other/a.js"],
    ["features/one", "features/other/deep/a.js"],
    ["features/one/deep", "features/other/a.js"],
  ];
  const allowed = [
    ["features/one", "features/one/deep/a.js"],
    ["features/one/deep", "features/one/a.js"],
    ["core/one", "core/other/a.js"],
  ];
  for (const [rank, layer] of LAYERS.entries()) {
    for (const from of [`${layer}/one`, `${layer}/one/deep`]) {
      forbidden.push([from, "index.js"], ...LAYERS.slice(0, rank).map((above) => [from, `${above}/a.js`]));
      allowed.push(...LAYERS.slice(rank + 1).map((below) => [from, `${below}/other/a.js`]));
    }
  }
  expect(refusedAmong([...forbidden, ...allowed])).toEqual(
    forbidden.flatMap(([from, to]) => Object.keys(FORMS).map((form) => `${from} → ${to} (${form})`)),
  );
});
