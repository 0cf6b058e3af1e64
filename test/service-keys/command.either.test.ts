import { execFile } from "node:child_process";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { lockFolder } from "../../src/platform/storage/database/lock-folder.js";
import { startMailbox } from "../support/mailbox.js";
import { NODE_FLAGS } from "../support/node-flags.js";
import { newFolder } from "../support/scratch.js";
import { startServer, testEnvironment } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";

/** Keeps the two streams apart. */
const run = (env, ...args: string[]) =>
  new Promise((done) => {
    const line = [...NODE_FLAGS, resolve("dist/cli/main.js"), "service-keys", ...args];
    execFile(process.execPath, line, { env, cwd: newFolder() }, (error, stdout, stderr) =>
      done({ code: error?.code ?? 0, stdout, stderr }),
    );
  });

test("a key is printed alone on a first run, is listed, and is refused once it is revoked", async () => {
  const mailbox = await startMailbox();
  const env = await testEnvironment(mailbox, usesRealStores ? {} : { DATA_DIR: newFolder() });
  const created = await run(env, "create", " 請求 backend ", "--read-only");
  expect(created).toMatchObject({ code: 0, stdout: expect.stringMatching(/^kagiban_sk_[0-9a-f]{64}\n$/) });
  const key = { token: created.stdout.trim() };
  expect(created.stderr).not.toContain(key.token);

  let server = await startServer(env, mailbox);
  expect((await server.send("{ rolesInUse }", {}, key)).outcome).toBe("OK");
  expect((await server.call("disableUser", { id: "1" }, key)).error.message).toMatch(/read-only/);
  if (!usesRealStores) await server.stop();

  expect((await run(env, "revoke", "請求 backend")).stdout).toBe(
    "The service key 請求 backend is revoked.\n",
  );
  expect((await run(env, "revoke", key.token)).stdout).toBe(
    "The service key 請求 backend was revoked already.\n",
  );
  expect((await run(env, "list")).stdout).toMatch(
    /^請求 backend\tread-only\tcreated \S+Z\tlast used \S+Z\trevoked \S+Z\t[0-9a-f-]{36}\n$/,
  );
  if (!usesRealStores) server = await server.startTwin();
  expect((await server.send("{ rolesInUse }", {}, key)).outcome).toBe("UNAUTHENTICATED");
}, 180_000);

test("while a server has the embedded database, create says to stop it, and prints no key", async () => {
  const DATA_DIR = newFolder();
  const unlock = lockFolder(DATA_DIR);
  const answer = await run({ DATA_DIR }, "create", "billing").finally(unlock);
  expect(answer).toEqual({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/is using the data folder.*Stop it/),
  });
});
