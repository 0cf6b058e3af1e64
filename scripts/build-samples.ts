// Compiles the samples of the library's guides against the built package. See test/support/samples.ts.

import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { readGuideTsconfig, readSamples, SAMPLES_DIR } from "../test/support/sample-sources.js";

function write(name: string, text: string): void {
  mkdirSync(dirname(join(SAMPLES_DIR, name)), { recursive: true });
  writeFileSync(join(SAMPLES_DIR, name), text);
}

rmSync(SAMPLES_DIR, { recursive: true, force: true });
write("tsconfig.json", readGuideTsconfig());
for (const { name, text } of readSamples()) if (name) write(name, text);

const tsc = ["node_modules/typescript/bin/tsc", "--project", SAMPLES_DIR];
process.exitCode = spawnSync(process.execPath, tsc, { stdio: "inherit" }).status ?? 1;
