// Time and memory of large imports into PostgreSQL. See docs/reference/performance.md.

import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { isLoopback } from "../../src/base/settings/values.js";
import { createTestDatabase } from "../../test/support/real-stores.js";
import { type Measurement, measure } from "./measure.js";
import { faultyRow, userRow, writeJsonArray, writeSampleFile } from "./sample-file.js";

const MAX_PEAK_MB = 300;
/** Of the time for each row, from the smallest file to the largest. Quadratic growth would make it 10. */
const MAX_SLOWDOWN = 1.5;

interface Format {
  file: string;
  unit: string;
  /** The sizes of its files, as shares of the largest. */
  shares: number[];
  write(path: string, rows: number): Promise<void>;
  afterLargest?(url: string, rows: number): Promise<void>;
}

const FORMATS: Record<string, Format> = {
  csv: {
    file: "users.csv",
    unit: "rows",
    shares: [0.1, 0.3, 1],
    write: (path, rows) => writeSampleFile(path, rows, userRow),
    afterLargest: measureTheRest,
  },
  json: { file: "users.json", unit: "users in a JSON array", shares: [0.1, 1], write: writeJsonArray },
};

const chosen = process.argv[3] ? [process.argv[3]] : Object.keys(FORMATS);
if (!chosen.every((name) => Object.hasOwn(FORMATS, name))) throw new Error("The format is csv or json.");
const largest = Number(process.argv[2] ?? 1_000_000);
if (!Number.isInteger(largest) || largest < 1000) throw new Error("Give a number of rows, 1000 or more.");
if (!isLoopback(process.env.TEST_DATABASE_URL ?? "postgres://unset")) {
  throw new Error("Set TEST_DATABASE_URL to a PostgreSQL on loopback, in which databases can be created.");
}

const cwd = mkdtempSync(join(tmpdir(), "kagiban-bench-"));
const interrupted = new AbortController();
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => interrupted.abort());

function print(label: string, result: string, met: boolean): void {
  console.log(`  ${label.padEnd(36)}${result}${met ? "" : "  MISSED"}`);
  if (!met) process.exitCode = 1;
}

async function step(
  label: string,
  rows: number,
  url: string,
  args: string[],
  expected: string,
): Promise<Measurement> {
  const measured = await measure(args, cwd, url, interrupted.signal);
  const { seconds, peakMb, said } = measured;
  if (!said.includes(expected)) throw new Error(`Expected "${expected}", but it said:\n${said}`);
  const figures = [
    `${seconds.toFixed(1)} s`,
    `${((seconds / rows) * 1e6).toFixed(0)} µs/row`,
    `${peakMb.toFixed(0)} MB`,
  ];
  print(label, figures.map((figure) => figure.padStart(12)).join(""), peakMb < MAX_PEAK_MB);
  return measured;
}

async function requireUsers(url: string, expected: number): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  const { rows } = await client.query("select count(*)::integer from users").finally(() => client.end());
  if (rows[0].count !== expected) throw new Error(`Expected ${expected} users, found ${rows[0].count}.`);
}

async function measureTheRest(url: string, rows: number): Promise<void> {
  const count = rows.toLocaleString("en-US");
  await step("the same file again", rows, url, ["import", "users.csv"], `Left ${count} existing`);
  await step("export with hashes", rows, url, ["export", "out.csv", "--with-hashes"], `Exported ${count}`);
  await writeSampleFile(join(cwd, "users.csv"), rows, faultyRow);
  const refused = await step(
    `${count} faulty rows`,
    rows,
    url,
    ["import", "users.csv"],
    `Found ${count} faulty`,
  );
  if (refused.faultLines !== rows || refused.exitCode !== 1) throw new Error("Not every fault was reported.");
  await requireUsers(url, rows);
}

async function measureFormat({ file, unit, shares, write, afterLargest }: Format): Promise<void> {
  const secondsPerRow: number[] = [];
  for (const rows of shares.map((share) => Math.round(largest * share))) {
    await write(join(cwd, file), rows);
    const { url, drop } = await createTestDatabase();
    try {
      const count = rows.toLocaleString("en-US");
      const { seconds } = await step(
        `${count} ${unit}`,
        rows,
        url,
        ["import", file],
        `Imported ${count} users`,
      );
      await requireUsers(url, rows);
      secondsPerRow.push(seconds / rows);
      if (rows === largest) await afterLargest?.(url, rows);
    } finally {
      await drop();
    }
  }
  const slowdown = secondsPerRow.at(-1) / secondsPerRow[0];
  print("time for each row, largest / smallest", slowdown.toFixed(2).padStart(11), slowdown <= MAX_SLOWDOWN);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
console.log(
  `Targets: a peak under ${MAX_PEAK_MB} MB, and at most ${MAX_SLOWDOWN} times the time for each row.`,
);
try {
  for (const name of chosen) await measureFormat(FORMATS[name]);
} finally {
  rmSync(cwd, { recursive: true, force: true });
}
