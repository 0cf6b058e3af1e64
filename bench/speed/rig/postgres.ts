import { execFileSync } from "node:child_process";
import { chownSync } from "node:fs";
import pg from "pg";
import { pin } from "./cores.js";
import { launch } from "./processes.js";
import { freePort, newFolder } from "./scratch.js";
import { postgresProgram } from "./tools.js";
import { cpuSeconds } from "./usage.js";

export interface Database {
  url: string;
  client: pg.Client;
}

export interface Postgres {
  createDatabase(name: string): Promise<Database>;
  moveTo(cores: string): Promise<void>;
  /** Of the processes that serve the connections open now. */
  cpuSeconds(): Promise<number>;
}

/** With PostgreSQL's default settings, so a commit waits for the disk. */
export async function startPostgres(): Promise<Postgres> {
  const port = await freePort();
  const cwd = newFolder("postgres");
  // PostgreSQL refuses to run as root.
  const user = process.getuid?.() === 0 ? { uid: idOfNobody("-u"), gid: idOfNobody("-g") } : undefined;
  if (user) chownSync(cwd, user.uid, user.gid);
  const run = (program: string, ...args: string[]) =>
    launch(program, [postgresProgram(program), "-D", "data", ...args], {
      cwd,
      env: { LC_ALL: "C" },
      lastSignal: "SIGQUIT",
      ...user,
    });

  await run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync").finish();
  const server = run("postgres", "-p", String(port), "-h", "127.0.0.1", "-k", "");
  await server.ready((output) => output.includes("ready to accept connections"));

  async function connect(name: string): Promise<Database> {
    const url = `postgres://postgres@127.0.0.1:${port}/${name}`;
    const client = new pg.Client(url);
    await client.connect();
    return { url, client };
  }

  const { client: admin } = await connect("postgres");
  const processes = async (): Promise<{ pid: number; type: string }[]> =>
    (await admin.query("select pid, backend_type as type from pg_stat_activity")).rows;
  return {
    async createDatabase(name) {
      await admin.query(`create database ${name}`);
      return connect(name);
    },
    async moveTo(cores) {
      pin(server.pid, cores);
      for (const { pid } of await processes()) pin(pid, cores);
    },
    async cpuSeconds() {
      const serving = (await processes()).filter(({ type }) => type === "client backend");
      return serving.reduce((sum, { pid }) => sum + cpuSeconds(pid), 0);
    },
  };
}

function idOfNobody(flag: string): number {
  return Number(execFileSync("id", [flag, "nobody"]));
}
