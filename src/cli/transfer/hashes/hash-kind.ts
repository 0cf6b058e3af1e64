import { type HashFormat, readHashFormat, secretIdOf } from "../../../platform/passwords/hash-format.js";

const NAMES: Readonly<Record<Exclude<HashFormat["kind"], "peppered">, string>> = {
  argon2i: "Argon2",
  argon2d: "Argon2",
  argon2id: "Argon2",
  bcrypt: "bcrypt",
  "django-bcrypt": "Django bcrypt",
  "wordpress-bcrypt": "WordPress bcrypt",
  phpass: "phpass",
  pbkdf2: "PBKDF2",
  scrypt: "scrypt",
  "scrypt-nfkc": "scrypt",
  "firebase-scrypt": "Firebase scrypt",
};

/** What a summary calls a stored hash. */
export function hashKindOf(stored: string): string {
  const format = readHashFormat(stored);
  if (!format) return "unknown";
  return format.kind === "peppered" ? `${hashKindOf(format.inner)} with a pepper` : NAMES[format.kind];
}

/** False for a stored hash that is useless without a signer key or pepper, which no export holds. */
export function isExportable(stored: string): boolean {
  return secretIdOf(readHashFormat(stored)) === undefined;
}
