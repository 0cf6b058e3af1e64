import { execFileSync } from "node:child_process";
import { chownSync, existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { launch } from "./processes.js";
import { freePort, newFolder } from "./scratch.js";

const DEBIAN_VERSIONS = "/usr/lib/postgresql";
const binaries = [
  ...(existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : []).map((version) =>
    join(DEBIAN_VERSIONS, version, "bin"),
  ),
  ...(process.env.PATH ?? "").split(delimiter),
].find((folder) => existsSync(join(folder, "initdb")) && existsSync(join(folder, "postgres")));

export const hasPostgresServer = binaries !== undefined;

/** A PostgreSQL that the test may stop and start again. */
export async function startPostgres() {
  const port = await freePort();
  const cwd = newFolder();
  const nobody = (flag: string) => Number(execFileSync("id", [flag, "nobody"]));
  const user = process.getuid?.() === 0 ? { uid: nobody("-u"), gid: nobody("-g") } : undefined;
  if (user) chownSync(cwd, user.uid, user.gid);
  const run = (program: string, args: string[]) =>
    launch(
      join(binaries, program),
      ["-D", "data", ...args],
      { cwd, env: { LC_ALL: "C" }, ...user },
      "SIGQUIT",
    );

  const initdb = run("initdb", ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync"]);
  if ((await initdb.exited) !== 0) throw new Error(initdb.output);
  const postgres = {
    port,
    process: undefined,
    async start() {
      postgres.process = run("postgres", ["-p", String(port), "-h", "127.0.0.1", "-k", ""]);
      await postgres.process.printed(/ready to accept connections/);
    },
  };
  await postgres.start();
  return postgres;
}
