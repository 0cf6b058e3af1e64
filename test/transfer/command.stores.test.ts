import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { sql } from "kysely";
import { expect, test } from "vitest";
import { peekDatabase } from "../../src/platform/storage/open-stores.js";
import { times } from "../support/api.js";
import { onCleanup } from "../support/cleanup.js";
import { launch, runKagiban } from "../support/processes.js";
import { newFolder } from "../support/scratch.js";
import { newDatabase, newStores, usesRealStores } from "../support/stores.js";
import { BCRYPT, COMMAND, commandIn, HEADER, toJsonLines } from "./support.js";

const FROM_EXCEL = iconv.encode(
  [
    "会員一覧,,,,,",
    "ID,メールアドレス,姓,名,登録日時,パスワードハッシュ",
    `1,taro@example.com,髙橋,太郎,24/4/1 9:30,${BCRYPT}`,
    `2,hanako@example,山田,花子,24/4/2 9:30,${BCRYPT}`,
  ].join("\r\n"),
  "cp932",
);
const FLAGS = ["--ignore-column", "id", "--time-zone", "Asia/Tokyo", "--date-order", "ymd"];

test("a file from Excel is refused, imported without its faulty row, and exported for its owner alone", async () => {
  const { cwd, run } = commandIn(await newStores(), { "users.csv": FROM_EXCEL });
  const dry = await run("import", "users.csv", "--dry-run", ...FLAGS);
  expect(dry.code).toBe(1);
  expect(dry.output).toMatch(/^line 4: email: /m);
  expect(dry.output).toContain("add --skip-invalid to import the other 1 user.");
  expect(dry.output).not.toContain(BCRYPT.slice(7));
  expect(dry.output).not.toContain("\r");

  expect(await run("import", "users.csv", "--skip-invalid", ...FLAGS)).toEqual({
    code: 0,
    output: expect.stringContaining("Imported 1 user. Skipped 1 faulty row."),
  });
  expect(await run("export", "out.jsonl", "--with-hashes")).toEqual({
    code: 0,
    output: expect.stringMatching(/^Exported .* with password hashes\.\n$/),
  });
  expect(JSON.parse(readFileSync(join(cwd, "out.jsonl"), "utf8"))).toMatchObject({
    familyName: "髙橋",
    createdAt: "2024-04-01T00:30:00.000000Z",
    passwordHash: BCRYPT,
  });
  expect(statSync(join(cwd, "out.jsonl")).mode & 0o777).toBe(0o600);
  expect(readdirSync(cwd).sort()).toEqual(["out.jsonl", "users.csv"]);
});

test("Ctrl-C while accounts are being written leaves none of them", async () => {
  const file = toJsonLines(times(60, (n) => ({ email: `user${n}@example.com` })));
  const env = await newStores();
  const { cwd, run } = commandIn(env, { "users.jsonl": file });
  // The process interrupts itself when its progress bar shows that the accounts are written.
  const interrupt = `
    process.stderr.isTTY = true;
    const write = process.stderr.write.bind(process.stderr);
    process.stderr.write = (text, ...rest) => {
      write(text, ...rest);
      if (/writing.* [1-9]\\d*%/.test(text)) process.kill(process.pid, "SIGINT");
    };`;
  const preload = `data:text/javascript,${encodeURIComponent(interrupt)}`;
  const child = launch(process.execPath, ["--import", preload, COMMAND, "users", "import", "users.jsonl"], {
    cwd,
    env,
  });
  expect(await child.exited).toBeNull();
  expect(child.output).toMatch(/reading +\[#+\] 100%.*writing +\[#+\]/s);
  expect((await run("import", "users.jsonl")).output).toMatch(/^Imported 60 users\.\n/);
});

test.skipIf(usesRealStores).each([
  [2, "--encoding", ["import", "users.csv", "--encoding", "base64"]],
  [2, "--time-zone", ["import", "users.csv", "--time-zone", "CST"]],
  [2, '"rolse" is unknown', ["import", "users.csv", "--ignore-column", "権限", "--ignore-column", "rolse"]],
  [2, "End the name in .csv", ["export", "users.xlsx"]],
  [1, "no such file", ["import", "missing.csv"]],
  [1, "--force", ["export", "users.csv"]],
])("exits with %i and says %s, before it opens a database", async (code, message, args) => {
  const { cwd, run } = commandIn({}, { "users.csv": HEADER });
  expect(await run(...args)).toEqual({ code, output: expect.stringContaining(message) });
  expect(readdirSync(cwd)).toEqual(["users.csv"]);
  expect(readFileSync(join(cwd, "users.csv"), "utf8")).toBe(HEADER);
});

test("a dry run neither creates nor migrates a database", async () => {
  const cwd = newFolder();
  writeFileSync(join(cwd, "users.csv"), "email,familyName,firstName\ntaro@example.com,山田,太郎\n");
  const settings = usesRealStores ? { DATABASE_URL: await newDatabase() } : {};
  const dryRun = () => runKagiban(["users", "import", "users.csv", "--dry-run"], settings, cwd);
  expect(await dryRun()).toEqual({ code: 0, output: expect.stringContaining("Would import 1 user.") });
  expect(readdirSync(cwd)).toEqual(["users.csv"]);
  if (!usesRealStores) return;

  const database = await peekDatabase(settings);
  onCleanup(() => database.destroy());
  expect(
    await database.introspection
      .getTables()
      .then((tables) => tables.filter(({ schema }) => schema === "public")),
  ).toEqual([]);
  await sql`create table kagiban_migrations as select '0001-users-and-outbox' as name`.execute(database);
  expect(await dryRun()).toEqual({ code: 1, output: expect.stringContaining("kagiban migrate") });
});
