import { generateKeyPairSync } from "node:crypto";
import { chmodSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { openPglite } from "../../src/platform/storage/database/pglite.js";

declare module "vitest" {
  interface ProvidedContext {
    usesRealStores: boolean;
    scratchDir: string;
    templateDir: string;
    privateKeyPem: string;
  }
}

/** Makes once what is slow to make: an empty embedded database to copy, and a key. */
export default async function setup(project: TestProject) {
  if (!project.isRootProject()) return;
  if (!existsSync("test/support/documents.ts")) throw new Error("Run the tests with `npm test`.");
  const scratchDir = mkdtempSync(join(tmpdir(), "kagiban-test-"));
  // PostgreSQL will not run as root, so its folder must be within another user's reach.
  chmodSync(scratchDir, 0o711);
  const templateDir = join(scratchDir, "template");
  await (await openPglite(templateDir, () => {})).destroy();
  // PostgreSQL's own template1 and template0, which PGlite never opens, are most of the files to copy.
  for (const oid of ["1", "4"]) rmSync(join(templateDir, "postgres", "base", oid), { recursive: true });

  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  project.provide("scratchDir", scratchDir);
  project.provide("templateDir", templateDir);
  project.provide("privateKeyPem", privateKey.export({ type: "pkcs8", format: "pem" }).toString());
  return () => rmSync(scratchDir, { recursive: true, force: true, maxRetries: 5 });
}
