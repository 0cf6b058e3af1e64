import {
  isScryptCost,
  isWithin,
  KEY_BYTES,
  type ScryptCost,
} from "../../../platform/passwords/derived-key-format.js";
import { scryptExcess } from "../../../platform/passwords/hash-cost.js";
import { openSource } from "../open-source.js";
import { fromBase64 } from "./hash-parts.js";

export interface FirebaseConfig extends ScryptCost {
  signerKey: Buffer;
  separator: Buffer;
}

const MAX_FILE_BYTES = 4096;

/** The block `hash_config { … }` as Firebase's console shows it, or the same values as JSON. */
export async function readFirebaseConfig(path: string): Promise<FirebaseConfig> {
  const refuse = (cause: string): Error => new Error(`--firebase-hash-config: ${cause}`);
  const text = await readSecretFile(path, refuse);
  const find = (name: string): string | undefined =>
    new RegExp(`\\b(?:${name})["']?\\s*[:=][ \\t]*["']?([^\\s"',}]*)`, "i").exec(text)?.[1];
  const missing = (name: string): Error =>
    refuse(
      `Its ${name} is missing or damaged. Copy the whole block "hash_config { … }" from Firebase's console.`,
    );

  if (!/^scrypt$/i.test(find("algorithm") ?? "scrypt")) throw refuse("Its algorithm must be SCRYPT.");
  const signerKey = fromBase64(find("(?:base64_?)?signer_?key"));
  if (!signerKey || !isWithin(signerKey, KEY_BYTES)) throw missing("base64_signer_key");
  const separator = fromBase64(find("(?:base64_?)?salt_?separator"));
  if (!separator) throw missing("base64_salt_separator");
  const r = Number(find("rounds"));
  if (!Number.isInteger(r) || r < 1) throw missing("rounds");
  const cost = { n: 2 ** Number(find("mem(?:ory)?_?cost")), r, p: 1 };
  if (!isScryptCost(cost)) throw missing("mem_cost");
  const excess = scryptExcess(cost);
  if (excess) throw refuse(`It is too costly to check safely (${excess.cost}; the most is ${excess.limit}).`);
  return { signerKey, separator, ...cost };
}

/** The file's one line. Spaces in it count, as they did in the old system. */
export async function readPepper(path: string): Promise<Buffer> {
  const refuse = (cause: string): Error => new Error(`--pepper-file: ${cause}`);
  const pepper = (await readSecretFile(path, refuse)).replace(/[\r\n]+$/, "");
  if (pepper.trim() === "") throw refuse("The file is empty.");
  if (/[\r\n]/.test(pepper)) throw refuse("The file has several lines. It must hold the pepper alone.");
  if (/^\s*(config\.)?pepper\s*[=:]\s/.test(pepper)) {
    throw refuse("The file must hold the pepper alone, without its name or quotes.");
  }
  return Buffer.from(pepper);
}

async function readSecretFile(path: string, refuse: (cause: string) => Error): Promise<string> {
  // The secret itself may have been given in place of a path, so no message repeats that.
  if (path === "-") throw refuse("Name a file. Standard input is for the users.");
  const source = await openSource(path).catch((error: Error) => {
    throw refuse(error.message.replaceAll(` ${path}:`, " the file:").replaceAll(`'${path}'`, "it"));
  });
  let bytes = Buffer.alloc(0);
  for await (const chunk of source.bytes) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_FILE_BYTES)
      throw refuse(`The file is longer than ${MAX_FILE_BYTES} bytes. Is it the right one?`);
  }
  // Windows PowerShell's `>` writes UTF-16. The decoder drops a byte order mark.
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  if (/[\0\ufffd]/.test(text)) throw refuse("The file is not text in UTF-8.");
  return text;
}
