import { execFileSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { newFolder } from "./scratch.js";

export const RELEASE = { version: "0.1.0", commit: "a2cadf0" };
export const PROJECT = fileURLToPath(new URL("../../..", import.meta.url));

let built: string | undefined;

/** The path of the release's command. It is built from the git history, on today's dependencies. */
export function releaseCommand(): string {
  built ??= build();
  return join(built, "dist/cli/main.js");
}

function build(): string {
  const cwd = newFolder("release");
  const input = execFileSync("git", ["archive", RELEASE.commit], { cwd: PROJECT, maxBuffer: 2 ** 30 });
  execFileSync("tar", ["-x"], { cwd, input });
  symlinkSync(join(PROJECT, "node_modules"), join(cwd, "node_modules"));
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--noCheck"], { cwd });
  return cwd;
}
