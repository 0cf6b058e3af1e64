// Each system writes PBKDF2 and scrypt in its own way. The import turns them all into the forms below.

export type Digest = "sha1" | "sha256" | "sha512";

interface SaltAndKey {
  salt: Buffer;
  key: Buffer;
}

export interface Pbkdf2Format extends SaltAndKey {
  kind: "pbkdf2";
  digest: Digest;
  iterations: number;
}

export interface ScryptCost {
  n: number;
  r: number;
  p: number;
}

/** `scrypt-nfkc` is over the password's NFKC form. Firebase's salt ends with the project's separator. */
export type ScryptFormat = SaltAndKey &
  ScryptCost &
  ({ kind: "scrypt" | "scrypt-nfkc" } | { kind: "firebase-scrypt"; secretId: string });

export type DerivedKeyFormat = Pbkdf2Format | ScryptFormat;

/** The start of a derived key is a right key too, so a short one would match many passwords. */
export const KEY_BYTES = { min: 16, max: 256 } as const;
export const SALT_BYTES = { min: 1, max: 256 } as const;

const NUMBER = "([1-9]\\d{0,9})";
const PARTS = /^\$([^$]+\$[^$]+),l=(\d+)\$([A-Za-z0-9+/]+)\$([A-Za-z0-9+/]+)$/;
const PBKDF2 = new RegExp(`^pbkdf2-(sha1|sha256|sha512)\\$i=${NUMBER}$`);
const SCRYPT = new RegExp(
  `^(?:(scrypt|scrypt-nfkc)\\$|firebase-scrypt\\$k=([0-9a-f]{16}),)n=${NUMBER},r=${NUMBER},p=${NUMBER}$`,
);

/** The text says how long its key is, so that one which is cut short later is never read. */
export function writeDerivedKey(format: DerivedKeyFormat): string {
  const { salt, key } = format;
  return `$${headOf(format)},l=${key.length}$${toUnpadded(salt)}$${toUnpadded(key)}`;
}

export function readDerivedKey(hash: string): DerivedKeyFormat | undefined {
  const [, head, length, salt64, key64] = PARTS.exec(hash) ?? [];
  if (!head || !salt64 || !key64) return undefined;
  const [salt, key] = [Buffer.from(salt64, "base64"), Buffer.from(key64, "base64")];
  if (key.length !== Number(length) || !isWithin(key, KEY_BYTES) || !isWithin(salt, SALT_BYTES))
    return undefined;

  const [, digest, iterations] = PBKDF2.exec(head) ?? [];
  if (digest) return { kind: "pbkdf2", digest: digest as Digest, iterations: Number(iterations), salt, key };

  const [, kind, secretId, n, r, p] = SCRYPT.exec(head) ?? [];
  const parts = { n: Number(n), r: Number(r), p: Number(p), salt, key };
  if (!isScryptCost(parts)) return undefined;
  return secretId
    ? { kind: "firebase-scrypt", secretId, ...parts }
    : { kind: kind as "scrypt" | "scrypt-nfkc", ...parts };
}

export function isWithin({ length }: Buffer, { min, max }: { min: number; max: number }): boolean {
  return length >= min && length <= max;
}

export function toUnpadded(bytes: Buffer): string {
  return bytes.toString("base64").replace(/=+$/, "");
}

/** As RFC 7914 has it: N is a power of two, above 1 and below 2^(16r). */
export function isScryptCost({ n, r }: ScryptCost): boolean {
  return n > 1 && Number.isInteger(Math.log2(n)) && n < 2 ** (16 * r);
}

function headOf(format: DerivedKeyFormat): string {
  if (format.kind === "pbkdf2") return `pbkdf2-${format.digest}$i=${format.iterations}`;
  const secret = format.kind === "firebase-scrypt" ? `k=${format.secretId},` : "";
  return `${format.kind}$${secret}n=${format.n},r=${format.r},p=${format.p}`;
}
