import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { delimiter, join } from "node:path";
import { PROJECT, RELEASE } from "./release.js";

const DEBIAN_VERSIONS = "/usr/lib/postgresql";

const postgresFolder = [
  ...(process.env.PATH ?? "").split(delimiter),
  ...(existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS) : [])
    .sort((a, b) => Number(b) - Number(a))
    .map((version) => join(DEBIAN_VERSIONS, version, "bin")),
].find((folder) => existsSync(join(folder, "initdb")) && existsSync(join(folder, "postgres")));

export const postgresProgram = (name: string): string => join(postgresFolder ?? "", name);

export function findMissingTools(): string[] {
  const needs: [isThere: boolean, what: string][] = [
    [process.platform === "linux", "Linux, to pin processes and read their use of CPU and memory"],
    [availableParallelism() >= 2, "two cores"],
    [versionOf("taskset") !== undefined, "taskset (Debian: util-linux)"],
    [versionOf("wrk") !== undefined, "wrk (Debian: wrk)"],
    [versionOf("redis-server") !== undefined, "redis-server 7 or later (Debian: redis-server)"],
    [postgresFolder !== undefined, "initdb and postgres 15 or later (Debian: postgresql)"],
    [
      spawnSync("git", ["cat-file", "-e", RELEASE.commit], { cwd: PROJECT }).status === 0,
      `a git clone with the commit of release ${RELEASE.version}, ${RELEASE.commit}`,
    ],
  ];
  return needs.filter(([isThere]) => !isThere).map(([, what]) => what);
}

export function describeTools(): string[] {
  return [
    `PostgreSQL ${versionOf(postgresProgram("postgres"))}`,
    `Redis ${versionOf("redis-server")}`,
    `wrk ${versionOf("wrk")}`,
  ];
}

function versionOf(program: string): string | undefined {
  const { error, stdout } = spawnSync(program, ["--version"], { encoding: "utf8" });
  return error ? undefined : (/\d+(\.\d+)+/.exec(stdout)?.[0] ?? "of unknown version");
}
