import { randomUUID } from "node:crypto";
import { statSync } from "node:fs";
import { join } from "node:path";
import { reasonOf } from "../../base/errors/startup-error.js";
import { KEY_FILES, type Settings } from "../../base/settings/settings.js";
import { Tokens } from "../../core/sessions/tokens.js";
import { KeyFolder, NEXT_KEY_FILE } from "../../platform/keys/key-folder.js";
import { type Finding, fail, ok, requireWritable, warn } from "./finding.js";

const READABLE_BY_OTHERS = 0o007;

/** A faulty key is absent from the settings too, but no start will make it anew. */
export async function checkKeys(settings: Settings, hasFaultyKey: boolean): Promise<Finding[]> {
  const { KEYS_DIR, JWT_PRIVATE_KEY: privateKey, ENCRYPTION_SECRET, SESSION_MAX_SECONDS } = settings;
  const folder = new KeyFolder(KEYS_DIR);
  const findings: Finding[] = [];

  if (!hasFaultyKey && (!privateKey || !ENCRYPTION_SECRET)) {
    requireWritable(KEYS_DIR);
    findings.push(ok(`The first start will make what is missing in ${KEYS_DIR}.`));
  }
  if (privateKey) {
    const tokens = await Tokens.create({ privateKey, otherPublicKeys: [] }, settings);
    const session = { userId: randomUUID(), jti: "doctor", expiresAtMs: Date.now() + 60_000 };
    const works = tokens.verify(await tokens.sign(session, Date.now()));
    findings.push(
      works
        ? ok(`The RSA key of ${privateKey.asymmetricKeyDetails?.modulusLength} bits signs and verifies.`)
        : fail("The signing key does not verify its own tokens.", "Restore it from your backup."),
    );
  }

  for (const file of [...Object.values(KEY_FILES), NEXT_KEY_FILE].filter((name) => folder.has(name))) {
    const path = join(KEYS_DIR, file);
    if (process.platform !== "win32" && statSync(path).mode & READABLE_BY_OTHERS) {
      findings.push(warn(`Every user of this machine may read ${file}.`, `chmod 600 ${path}`));
    }
  }

  const unlessDamaged = <Value>(read: () => Value): Value | undefined => {
    try {
      return read();
    } catch (error) {
      findings.push(fail(reasonOf(error)));
      return undefined;
    }
  };
  if (unlessDamaged(() => folder.next())) {
    findings.push(
      warn("A rotation is half done.", 'Restart every instance, then run "kagiban keys promote".'),
    );
  }
  const retired = folder
    .retiredFiles()
    .flatMap((file) => unlessDamaged(() => folder.readRetired(file)) ?? []);
  if (retired.some(({ retiredAtMs }) => retiredAtMs + SESSION_MAX_SECONDS * 1000 <= Date.now())) {
    findings.push(warn("A retired key has outlived its tokens.", 'Run "kagiban keys prune".'));
  }
  return findings;
}
