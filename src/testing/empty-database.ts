import { mkdir, open, readFile, rename, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { gunzip, gzip } from "node:zlib";
import { waitForLock } from "fs-native-extensions";
import { dumpEmptyPglite } from "../platform/storage/database/pglite.js";

let ofProcess: Promise<Blob> | undefined;

/** The files of a PostgreSQL that has no tables. Making them takes seconds, so processes share them. */
export function emptyDatabase(): Promise<Blob> {
  ofProcess ??= cachePath()
    .then((path) => readOrMake(path, dumpEmptyPglite))
    .then((bytes) => new Blob([bytes]));
  return ofProcess;
}

/**
 * In the node_modules that PGlite is loaded from: whoever can change the file there can change the code too,
 * which is not so in the system's temporary folder. The content depends on nothing but PGlite's version.
 */
async function cachePath(): Promise<string | undefined> {
  const entry = createRequire(import.meta.url).resolve("@electric-sql/pglite");
  const modules = /^.*[\\/]node_modules(?=[\\/])/.exec(entry)?.[0];
  if (!modules) return undefined;
  const { version } = JSON.parse(await readFile(join(dirname(entry), "../package.json"), "utf8"));
  return join(modules, ".cache", "kagiban", `pglite-${version}.tar.gz`);
}

/** A cache that is damaged or cannot be written only costs time. */
export async function readOrMake(path: string | undefined, make: () => Promise<Buffer>): Promise<Buffer> {
  if (!path) return make();
  const cached = await read(path);
  if (cached) return cached;

  const lock = await mkdir(dirname(path), { recursive: true })
    .then(() => open(`${path}.lock`, "a"))
    .catch(() => undefined);
  try {
    // Test files start together. One of them does the work, and the system unlocks if that one dies.
    if (!(await succeeds(lock && waitForLock(lock.fd)))) return await make();
    const madeMeanwhile = await read(path);
    if (madeMeanwhile) return madeMeanwhile;
    const bytes = await make();
    await succeeds(write(path, bytes));
    return bytes;
  } finally {
    await lock?.close();
  }
}

/** The checksum of gzip finds any damage, but it has none for a file that is empty. */
async function read(path: string): Promise<Buffer | undefined> {
  const bytes = await readFile(path)
    .then((zipped) => promisify(gunzip)(zipped, { chunkSize: 1 << 20 }))
    .catch(() => undefined);
  return bytes?.length ? bytes : undefined;
}

async function write(path: string, bytes: Buffer): Promise<void> {
  await writeFile(`${path}.part`, await promisify(gzip)(bytes, { level: 1 }));
  await rename(`${path}.part`, path);
}

async function succeeds(work: Promise<void> | undefined): Promise<boolean> {
  return (await work?.then(() => true).catch(() => false)) ?? false;
}
