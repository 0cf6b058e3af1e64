import { generateKeyPair, type KeyObject, randomBytes, randomUUID } from "node:crypto";
import { link, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { reasonOf, StartupError } from "../errors/startup-error.js";
import { parsePrivateKey } from "../settings/pem.js";
import { KEY_FILES, type Settings } from "../settings/settings.js";

export interface Keys {
  privateKey: KeyObject;
  encryptionSecret: string;
}

/** Makes in `KEYS_DIR` what the settings lack. In production they lack nothing, or we never get here. */
export async function loadKeys(settings: Settings): Promise<Keys> {
  const keep = (file: string, text: string): Promise<string> =>
    keepFirst(join(settings.KEYS_DIR, file), text);
  return {
    privateKey:
      settings.JWT_PRIVATE_KEY ?? parsePrivateKey(await keep(KEY_FILES.JWT_PRIVATE_KEY, await generatePem())),
    encryptionSecret:
      settings.ENCRYPTION_SECRET ??
      (await keep(KEY_FILES.ENCRYPTION_SECRET, randomBytes(32).toString("hex"))),
  };
}

async function generatePem(): Promise<string> {
  const { privateKey } = await promisify(generateKeyPair)("rsa", { modulusLength: 3072 });
  return privateKey.export({ type: "pkcs8", format: "pem" }).toString();
}

/** Of instances that start together, the first one's file stays, whole, and all of them use it. */
async function keepFirst(path: string, text: string): Promise<string> {
  const draft = `${path}.${randomUUID()}`;
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await writeFile(draft, text, { mode: 0o600, flush: true });
    await link(draft, path).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "EEXIST") throw error;
    });
    await rm(draft);
    return await readFile(path, "utf8");
  } catch (error) {
    throw new StartupError(`Cannot write to KEYS_DIR: ${reasonOf(error)}`);
  }
}
