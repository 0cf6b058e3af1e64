import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, readdirSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { delimiter, join } from "node:path";
import { onCleanup } from "./cleanup.js";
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

/** A TCP relay that can hang with its sockets open: `swallows` says which chunks never arrive. */
export async function startRelay(targetPort: number) {
  const sockets = new Set<Socket>();
  const relay = {
    port: await freePort(),
    swallows: (_chunk: Buffer, _direction: "query" | "answer") => false,
  };
  const server = createServer((client) => {
    const target = connect(targetPort, "127.0.0.1");
    for (const [from, to, direction] of [
      [client, target, "query"],
      [target, client, "answer"],
    ] as const) {
      sockets.add(from);
      from.on("data", (chunk) => relay.swallows(chunk, direction) || to.write(chunk));
      from.on("error", () => {}).on("close", () => to.end());
    }
  });
  await once(server.listen(relay.port, "127.0.0.1"), "listening");
  onCleanup(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return relay;
}
