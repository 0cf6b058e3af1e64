import { type DerivedKeyFormat, readDerivedKey } from "./derived-key-format.js";

export interface Argon2Format {
  kind: "argon2i" | "argon2d" | "argon2id";
  version: number;
  memoryKib: number;
  iterations: number;
  parallelism: number;
  salt: Buffer;
  /** Associated data, which few programs use. */
  data?: Buffer;
  output: Buffer;
}

/** Django and WordPress give bcrypt a digest of the password. */
export interface BcryptFormat {
  kind: "bcrypt" | "django-bcrypt" | "wordpress-bcrypt";
  cost: number;
  /** Without the prefix of Django or WordPress. */
  bcrypt: string;
}

export interface PhpassFormat {
  kind: "phpass";
  rounds: number;
  salt: string;
  /** In phpass's own alphabet. */
  checksum: string;
}

/** The old system put a secret after each password. */
interface PepperedFormat {
  kind: "peppered";
  secretId: string;
  inner: string;
  innerFormat: HashFormat;
}

export type HashFormat = Argon2Format | BcryptFormat | PhpassFormat | DerivedKeyFormat | PepperedFormat;

/** Not `$2x$`, which marks the hashes of a faulty implementation. */
const BCRYPT = /^(bcrypt_sha256\$|\$wp)?(\$2[aby]\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z0-9]{53})$/;
/** The fourth character is the logarithm of the rounds, from 7 to 30. */
const PHPASS = /^\$[PH]\$([5-9A-S])([./A-Za-z0-9]{8})([./A-Za-z0-9]{21}[./01])$/;
export const PHPASS_ALPHABET = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const PEPPERED = /^\$peppered\$k=([0-9a-f]{16})\$(?!\$peppered)(.+)$/;
const ARGON2 =
  /^\$(argon2(?:id|i|d))(?:\$v=(16|19))?\$([^$]+)\$([A-Za-z0-9+/]{11,344})\$([A-Za-z0-9+/]{6,1366})$/;
const ARGON2_PARAMETER = /^(?:[mtp]=[1-9]\d{0,9}|data=[A-Za-z0-9+/]{1,344})$/;
const FIRST_ARGON2_VERSION = 16;
const MIN_KIB_PER_LANE = 8;

/** What a hash says of itself. Undefined unless it is whole, and of a kind that can be checked. */
export function readHashFormat(hash: string): HashFormat | undefined {
  return (
    readArgon2Format(hash) ??
    readBcryptFormat(hash) ??
    readPhpassFormat(hash) ??
    readDerivedKey(hash) ??
    readPepperedFormat(hash)
  );
}

/** The id of the signer key or pepper without which the hash cannot be checked. */
export function secretIdOf(format: HashFormat | undefined): string | undefined {
  return format && "secretId" in format ? format.secretId : undefined;
}

export function writePeppered(secretId: string, inner: string): string {
  return `$peppered$k=${secretId}$${inner}`;
}

function readPepperedFormat(hash: string): PepperedFormat | undefined {
  const [, secretId, inner] = PEPPERED.exec(hash) ?? [];
  if (!secretId || !inner) return undefined;
  const innerFormat = readHashFormat(inner);
  if (!innerFormat || secretIdOf(innerFormat)) return undefined;
  return { kind: "peppered", secretId, inner, innerFormat };
}

function readBcryptFormat(hash: string): BcryptFormat | undefined {
  const [, prefix, bcrypt, cost] = BCRYPT.exec(hash) ?? [];
  if (!bcrypt) return undefined;
  const prefixed = prefix === "$wp" ? "wordpress-bcrypt" : "django-bcrypt";
  return { kind: prefix ? prefixed : "bcrypt", cost: Number(cost), bcrypt };
}

function readPhpassFormat(hash: string): PhpassFormat | undefined {
  const [, logarithm, salt, checksum] = PHPASS.exec(hash) ?? [];
  if (!logarithm || !salt || !checksum) return undefined;
  return { kind: "phpass", rounds: 2 ** PHPASS_ALPHABET.indexOf(logarithm), salt, checksum };
}

export function readArgon2Format(hash: string): Argon2Format | undefined {
  const [, kind, version, list, salt, output] = ARGON2.exec(hash) ?? [];
  if (!list || !salt || !output) return undefined;
  // Libraries write the parameters in different orders.
  const parameters = list.split(",");
  if (!parameters.every((parameter) => ARGON2_PARAMETER.test(parameter))) return undefined;
  const values = new Map(parameters.map((parameter) => parameter.split("=") as [string, string]));
  const [memoryKib, iterations, parallelism] = ["m", "t", "p"].map((name) => Number(values.get(name)));
  if (!memoryKib || !iterations || !parallelism || values.size < parameters.length) return undefined;
  if (memoryKib < MIN_KIB_PER_LANE * parallelism) return undefined;
  const data = values.get("data");
  return {
    kind: kind as Argon2Format["kind"],
    version: Number(version ?? FIRST_ARGON2_VERSION),
    memoryKib,
    iterations,
    parallelism,
    salt: Buffer.from(salt, "base64"),
    data: data === undefined ? undefined : Buffer.from(data, "base64"),
    output: Buffer.from(output, "base64"),
  };
}

/** True if Kagiban makes such hashes under some settings. An imported one may look just the same. */
export function couldBeOurs(format: HashFormat | undefined): format is Argon2Format {
  return (
    format?.kind === "argon2id" &&
    format.version === 19 &&
    format.memoryKib >= 19_456 &&
    format.iterations >= 2 &&
    format.parallelism === 1 &&
    format.salt.length === 16 &&
    format.output.length === 32
  );
}
