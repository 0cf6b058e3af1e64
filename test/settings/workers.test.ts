import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { readOptions } from "../../src/app/read-options.js";
import { cpuLimit, usableCores } from "../../src/base/cores.js";
import { loadSettings } from "../../src/base/settings/settings.js";
import { newFolder } from "../support/scratch.js";

const STORES = { DATABASE_URL: "postgres://db/kagiban", REDIS_URL: "redis://cache" };
const countOf = (environment) => loadSettings({ KEYS_DIR: newFolder(), ...environment }).workerCount;

test("WORKERS is 1 unless it is a number or auto", () => {
  const counts = [undefined, "3", "auto", "AUTO"].map((WORKERS) => countOf({ ...STORES, WORKERS }));
  expect(counts).toEqual([1, 3, usableCores(), usableCores()]);
  for (const WORKERS of ["0", "-1", "1.5", "257", "max"])
    expect(() => countOf({ ...STORES, WORKERS })).toThrow(
      "WORKERS must be a whole number from 1 to 256, or auto.",
    );
});

test.each([
  ["DATABASE_URL", /only one process can open the embedded database/],
  ["REDIS_URL", /sessions and rate limits would be in each process's own memory/],
])("without %s, several workers are refused and auto is one", (name, reason) => {
  const stores = { ...STORES, [name]: "" };
  expect(() => countOf({ ...stores, WORKERS: "2" })).toThrow(reason);
  expect(countOf({ ...stores, WORKERS: "auto" })).toBe(1);
});

test.each(["4", "max"])(
  "a program on the library starts with WORKERS=%s, and is told that it has no effect",
  (WORKERS) => {
    const warnings = [];
    const logger = { ...console, warn: (...words) => warnings.push(words) };
    const { settings } = readOptions({ settings: { WORKERS, KEYS_DIR: newFolder() }, logger });
    expect(settings.workerCount).toBe(1);
    expect(JSON.stringify(warnings)).toContain("WORKERS is for kagiban serve");
  },
);

const v1 = (folder: string, quota: string) => ({
  [`cpu${folder}/cpu.cfs_quota_us`]: quota,
  [`cpu${folder}/cpu.cfs_period_us`]: "100000\n",
});

test.each([
  ["a container", "0::/\n", { "cpu.max": "150000 100000\n" }, 1.5],
  ["a container without a limit", "0::/\n", { "cpu.max": "max 100000\n" }, Infinity],
  [
    "a service in a limited slice",
    "0::/a/b\n",
    { "a/cpu.max": "100000 50000", "a/b/cpu.max": "400000 100000" },
    2,
  ],
  ["version 1, with the host's path", "4:cpuset:/\n3:cpu,cpuacct:/docker/abc\n0::/\n", v1("", "300000\n"), 3],
  ["version 1, on the host", "1:cpu:/a\n", { ...v1("", "-1\n"), ...v1("/a", "50000\n") }, 0.5],
  ["a system without control groups", undefined, {}, Infinity],
])("the CPU limit of %s", (_, groups, files, cores) => {
  const root = newFolder();
  const paths = Object.entries(files).map(([file, text]) => [`sys/fs/cgroup/${file}`, text]);
  for (const [path, text] of groups ? [["proc/self/cgroup", groups], ...paths] : []) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  expect(cpuLimit(root)).toBe(cores);
});
