// For systems whose hashes do not say what they are. Each result still goes through `parsePasswordHash`.

import { type Digest, toUnpadded } from "../../../platform/passwords/derived-key-format.js";
import type { Refusal } from "../values/refusal.js";
import { DAMAGED, derivedKey, fromBase64, fromHex, hasUsualLength, refuseHash } from "./hash-parts.js";

/** "REDACTED" in base64. */
const FIREBASE_REDACTED = /^UkVEQUNURUQ=?$/;
const BETTER_AUTH = /^([0-9a-f]{32}):([0-9a-f]*)$/;
const KEYCLOAK_DIGESTS: ReadonlyMap<unknown, Digest> = new Map([
  ["pbkdf2", "sha1"],
  ["pbkdf2-sha256", "sha256"],
  ["pbkdf2-sha512", "sha512"],
]);

type Fields = Partial<Record<string, unknown>>;

/** The project's signer key and costs come from `--firebase-hash-config`. */
export function firebaseHash(passwordHash: string, salt: string): string | Refusal {
  if (FIREBASE_REDACTED.test(passwordHash)) {
    return refuseHash(
      "Firebase hid the hash, because the exporting account lacks firebaseauth.configs.getHashConfig.",
    );
  }
  return `$firebase$${salt}$${passwordHash}`;
}

/** An app can give Better Auth another hasher, so any other text stays as it is. */
export function betterAuthHash(text: string): string | Refusal {
  const [, salt, key] = BETTER_AUTH.exec(text) ?? [];
  if (!salt) return text;
  // The salt's hexadecimal digits are used as text.
  return derivedKey({ kind: "scrypt-nfkc", n: 16_384, r: 16, p: 1 }, Buffer.from(salt), fromHex(key), 64);
}

/** `hasher` is the export's `password_hasher`. Most of its hashes say what they are. */
export function clerkHash(text: string, hasher: string): string | Refusal {
  const parts = text.split("$");
  if (hasher === "scrypt_firebase") {
    const [key, salt, signerKey, separator, rounds, memoryCost] = parts;
    return `$firescrypt$ln=${memoryCost},r=${rounds},p=1$${salt}$${key}$${separator}$${signerKey}`;
  }
  if (hasher === "scrypt_werkzeug") return text.replace(/^\$/, "");
  const digest = /^pbkdf2_(sha1|sha256|sha512)$/.exec(hasher)?.[1] as Digest | undefined;
  if (!digest) return text;
  // These look like Django's, but each encodes its salt and key in another way.
  const [, iterations, salt = "", key, keyBytes] = parts;
  const parameters = { kind: "pbkdf2", digest, iterations: Number(iterations) } as const;
  if (digest === "sha256") return derivedKey(parameters, fromBase64(salt), fromBase64(key));
  const saltBytes = (digest === "sha1" && fromHex(salt)) || Buffer.from(salt);
  return derivedKey(parameters, saltBytes, fromHex(key), keyBytes ? Number(keyBytes) : undefined);
}

/** A credential of the type `password`. Before version 8, Keycloak wrote the parts as its fields. */
export function keycloakHash(credential: Fields): string | Refusal {
  const secret = fieldsOf(
    credential.secretData ?? { value: credential.hashedSaltedValue, salt: credential.salt },
  );
  const data = fieldsOf(credential.credentialData ?? credential);
  if (data.algorithm === undefined && credential.value !== undefined) {
    return refuseHash("It is a password in plain text, and not a hash.");
  }
  if (typeof secret.value !== "string") return DAMAGED;
  // The usual bcrypt plug-in keeps a whole hash there.
  if (data.algorithm === "bcrypt") return secret.value;

  const [salt, key] = [
    fromBase64(typeof secret.salt === "string" ? secret.salt : ""),
    fromBase64(secret.value),
  ];
  const iterations = Number(data.hashIterations);
  if (data.algorithm === "argon2")
    return keycloakArgon2(fieldsOf(data.additionalParameters), iterations, salt, key);
  const digest = KEYCLOAK_DIGESTS.get(data.algorithm);
  if (!digest)
    return refuseHash("Its algorithm is none of pbkdf2, pbkdf2-sha256, pbkdf2-sha512, argon2 and bcrypt.");
  return hasUsualLength(key) ? derivedKey({ kind: "pbkdf2", digest, iterations }, salt, key) : DAMAGED;
}

function keycloakArgon2(
  parameters: Fields,
  iterations: number,
  salt: Buffer | undefined,
  key: Buffer | undefined,
): string | Refusal {
  // Each is a list of one string.
  const { type, version, memory, parallelism, hashLength } = parameters;
  const text = (list: unknown): string => (Array.isArray(list) && typeof list[0] === "string" ? list[0] : "");
  if (!salt || key?.length !== Number(text(hashLength)) || !/^1\.[03]$/.test(text(version))) return DAMAGED;
  const costs = `m=${text(memory)},t=${iterations},p=${text(parallelism)}`;
  return `$argon2${text(type)}$v=${text(version) === "1.0" ? 16 : 19}$${costs}$${toUnpadded(salt)}$${toUnpadded(key)}`;
}

/** Keycloak writes JSON inside JSON strings. */
function fieldsOf(value: unknown): Fields {
  try {
    const parsed: unknown = typeof value === "string" ? JSON.parse(value) : value;
    return typeof parsed === "object" && parsed !== null ? (parsed as Fields) : {};
  } catch {
    return {};
  }
}
