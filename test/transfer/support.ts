import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Readable } from "node:stream";
import { exportUsers } from "../../src/cli/transfer/export-users.js";
import { importUsers } from "../../src/cli/transfer/import-users.js";
import { openInput } from "../../src/cli/transfer/open-input.js";
import { readUsers } from "../../src/cli/transfer/read-users.js";
import { summaryOf } from "../../src/cli/transfer/summary.js";
import { CreationTimes } from "../../src/cli/transfer/values/created-at.js";
import { launch } from "../support/processes.js";
import { newFolder } from "../support/scratch.js";

export const settings = { PASSWORD_HASH_MEMORY_KIB: 19_456, PASSWORD_HASH_ITERATIONS: 2 };

export const HEADER = "email,familyName,firstName";

/** Of the password "a". Made with libxcrypt's crypt(3). */
export const BCRYPT = "$2b$04$abcdefghijklmnopqrstuuMFdJu9yVgmagVAIC24fOZkaFqd3s9JC";

export const toJsonLines = (users: object[]) =>
  users.map((user) => `${JSON.stringify({ familyName: "山田", firstName: "太郎", ...user })}\n`).join("");

function toSource(file: string | Buffer, chunkBytes = 65_536) {
  const bytes = Buffer.from(file);
  return Readable.from(
    Array.from({ length: Math.ceil(bytes.length / chunkBytes) }, (_, index) =>
      bytes.subarray(index * chunkBytes, (index + 1) * chunkBytes),
    ),
  );
}

const withoutWord = (place: string) => place.replace(/^line /, "");

/** What a file says, without a database. So it cannot join records. */
export async function read(file: string | Buffer, options = {}, chunkBytes?: number) {
  const result = { users: [], faults: [], absent: [], notices: [] };
  const notify = (notice: string) => result.notices.push(notice);
  const input = await openInput([{ name: "file", bytes: toSource(file, chunkBytes) }], options, notify);
  const context = { settings, times: new CreationTimes(options), ...options };
  for await (const outcomes of readUsers(input, context, undefined, notify)) {
    for (const outcome of outcomes) {
      if ("reason" in outcome) result.faults.push(`${withoutWord(outcome.place)}: ${outcome.reason}`);
      else if ("absence" in outcome) result.absent.push(outcome.absence);
      else result.users.push(outcome);
    }
  }
  return result;
}

/** They are named file1, file2 and so on. TOTP secrets, peppers and identities need `settings: server.settings`. */
export async function importFiles(database, files: (string | Buffer)[], options = {}) {
  const said: string[] = [];
  const notify = (notice: string) => void said.push(notice);
  const named = files.map((file, index) => ({ name: `file${index + 1}`, bytes: toSource(file) }));
  const result = await importUsers(
    database,
    await openInput(named, options, notify),
    { settings, ...options },
    {
      notify,
      report: async (findings) =>
        void said.push(...findings.map(({ place, reason }) => `${withoutWord(place)}: ${reason}`)),
      progress: () => {},
    },
  );
  return { ...result, said, summary: summaryOf(result, options) };
}

export const importFile = (database, file: string | Buffer, options = {}) =>
  importFiles(database, [file], options);

export async function exportFile(database, options) {
  let file = "";
  const result = await exportUsers(database, options, async (text) => {
    file += text;
  });
  return { ...result, file };
}

export const COMMAND = resolve("dist/cli/main.js");

/** The built `kagiban users`, in a folder of its own that holds the given files. */
export function commandIn(env: object, files: Record<string, string | Buffer> = {}) {
  const cwd = newFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  return {
    cwd,
    async run(...args: string[]) {
      const child = launch(process.execPath, [COMMAND, "users", ...args], { cwd, env });
      return { code: await child.exited, output: child.output };
    },
  };
}
