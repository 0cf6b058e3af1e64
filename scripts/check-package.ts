// Installs the tarball in an empty folder, as a user would, and runs the command and the library from it.
// It needs the registry, so it is not among the tests. With --git it installs from the last commit instead.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { readGuideTsconfig, readSamples } from "../test/support/sample-sources.js";

const MAX_TARBALL_BYTES = 600_000;
const WAIT_MS = 120_000;

const folder = mkdtempSync(join(tmpdir(), "kagiban-package-"));
const env = { PATH: process.env.PATH, HOME: process.env.HOME, PORT: "0" };

function npm(cwd: string, ...args: string[]): string {
  return execFileSync("npm", args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
}

function pack(): string {
  const [{ filename, size, files }] = JSON.parse(
    npm(".", "pack", "--json", "--silent", "--pack-destination", folder),
  );
  const allowed =
    /^(dist\/.*\.(js|d\.ts)|dist\/pages\/(.*\.css|manifest\.json|licenses\.txt)|schema\.graphql|package\.json|README\.md|LICENSE)$/;
  assert.deepEqual(
    files.map(({ path }) => path).filter((path: string) => !allowed.test(path)),
    [],
  );
  assert.ok(size < MAX_TARBALL_BYTES, `the tarball has ${size} bytes`);
  console.log(`${filename}: ${files.length} files, ${Math.round(size / 1000)} kB`);
  return join(folder, filename);
}

/** Both areas are served, with every file that they name, and with the licences of what is bundled. */
async function checkPages(origin: string): Promise<void> {
  const wanted = new Set(["/account/signin", "/admin", "/account/assets/licenses.txt"]);
  for (const path of wanted) {
    const response = await fetch(origin + path);
    assert.equal(response.status, 200, path);
    const text = await response.text();
    for (const [, name] of text.matchAll(/"(?:\.|\/account\/assets)\/([\w-]+\.(?:js|css|svg))"/g)) {
      wanted.add(`/account/assets/${name}`);
    }
  }
  assert.match([...wanted].join(), /settings-\w+\.js/, "the screens that are loaded after sign-in");
}

/** Signs up with the printed code, asks `query`, and signs out. Returns what was answered. */
async function runFlow(command: string, args: string[], email: string, query: string): Promise<unknown> {
  const child = spawn(command, args, {
    cwd: folder,
    env,
    stdio: ["ignore", "pipe", "inherit"],
    timeout: WAIT_MS,
  });
  const closed = once(child, "close");
  let output = "";
  child.stdout.on("data", (chunk) => {
    output += chunk;
  });
  async function printed(pattern: RegExp): Promise<string> {
    while (!pattern.test(output)) {
      await Promise.race([
        once(child.stdout, "data"),
        closed.then(() => assert.fail(`It ended early:\n${output}`)),
      ]);
    }
    return pattern.exec(output)[1];
  }

  try {
    const url = `http://127.0.0.1:${await printed(/localhost:(\d+)\/graphql/)}/graphql`;
    await checkPages(new URL(url).origin);
    async function send(text: string, token = "") {
      const headers = { "content-type": "application/json", authorization: `Bearer ${token}` };
      const { data, errors } = await (
        await fetch(url, { method: "POST", headers, body: JSON.stringify({ query: text }) })
      ).json();
      return data ?? errors[0].extensions.code;
    }
    const form = `email: "${email}", password: "plum rain in june", familyName: "山田", firstName: "太郎"`;
    const { begun } = await send(
      `mutation { begun: registerTemporaryUser(input: { ${form} }) { temporaryUserId } }`,
    );
    const proof = `temporaryUserId: "${begun.temporaryUserId}", confirmCode: "${await printed(/^(\d{6})$/m)}"`;
    const { accessToken } = (
      await send(`mutation { done: registerUser(input: { ${proof} }) { accessToken } }`)
    ).done;
    const answer = await send(query, accessToken);
    await send("mutation { signout }", accessToken);
    assert.equal(await send(query, accessToken), "UNAUTHENTICATED");
    return answer;
  } finally {
    child.kill("SIGTERM");
    await closed;
  }
}

/** The folder has the data and keys of a real server by now, which the tests must leave alone. */
function checkTesting(): void {
  const stateOf = (name: string) =>
    readdirSync(join(folder, name), { recursive: true, encoding: "utf8" }).map((file) => [
      file,
      statSync(join(folder, name, file)).mtimeMs,
    ]);
  const before = ["data", "keys"].map(stateOf);
  const options = { cwd: folder, env, encoding: "utf8", timeout: WAIT_MS } as const;
  const report = execFileSync(
    process.execPath,
    ["--test", "--test-reporter=tap", "dist/notes.test.js"],
    options,
  );
  assert.match(report, /^# pass [1-9]/m);
  assert.deepEqual(["data", "keys"].map(stateOf), before);
  assert.match(readdirSync(join(folder, "node_modules/.cache/kagiban")).join(), /\.tar\.gz(,|$)/);
  console.log("The testing guide's tests pass with kagiban/testing, which caches its empty database.");
}

/** A copy of the web example finds the installed package, and needs only what its own package.json lists. */
function checkExample(): void {
  const copy = join(folder, "my-app");
  cpSync("examples/web", copy, {
    recursive: true,
    filter: (path) => !/(documents\.ts|node_modules)$/.test(path),
  });
  const { dependencies, devDependencies } = JSON.parse(readFileSync(join(copy, "package.json"), "utf8"));
  for (const name of [...Object.keys({ ...dependencies, ...devDependencies }), ".bin", "kagiban"]) {
    const link = join(copy, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve(name === "kagiban" ? folder : ".", "node_modules", name), link);
  }
  npm(copy, "run", "check");
  console.log("A copy of the web example generates its types from the package, and compiles.");
}

try {
  const source = process.argv.includes("--git") ? `git+${pathToFileURL(".")}` : pack();
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  npm(folder, "install", "--no-audit", "--no-fund", "--prefer-offline", source);

  const kagiban = join(folder, "node_modules/.bin/kagiban");
  const served = await runFlow(kagiban, ["serve"], "taro@example.com", "{ account { email } }");
  assert.deepEqual(served, { account: { email: "taro@example.com" } });
  for (const kept of ["data/postgres", "keys/secret.pem"]) assert.ok(existsSync(join(folder, kept)), kept);
  console.log(
    "kagiban serve serves the pages, runs the whole flow, and keeps its data and keys in the folder.",
  );

  // The manual's first program and its tests, compiled against the package's own types.
  for (const { guide, name, text } of readSamples()) {
    if (name === "main.ts" || guide === "testing") writeFileSync(join(folder, name), text);
  }
  writeFileSync(join(folder, "tsconfig.json"), readGuideTsconfig());
  execFileSync(resolve("node_modules/.bin/tsc"), ["--typeRoots", resolve("node_modules/@types")], {
    cwd: folder,
    stdio: "inherit",
  });
  const greeted = await runFlow(process.execPath, ["dist/main.js"], "jiro@example.com", "{ greeting }");
  assert.deepEqual(greeted, { greeting: "Hello, 太郎" });
  console.log("The library compiles and runs.");
  checkTesting();
  checkExample();
} finally {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
