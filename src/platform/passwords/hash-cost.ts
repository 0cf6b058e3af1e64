// Anyone who knows an email address can have its hash checked. These ceilings keep that to a second or two of one core.

import type { Settings } from "../../base/settings/settings.js";
import type { Digest, Pbkdf2Format, ScryptCost } from "./derived-key-format.js";
import type { Argon2Format, HashFormat } from "./hash-format.js";

export type HashSettings = Pick<Settings, "PASSWORD_HASH_MEMORY_KIB" | "PASSWORD_HASH_ITERATIONS">;

export interface Excess {
  cost: string;
  limit: string;
}

const MAX_BCRYPT_COST = 14;
const MAX_PHPASS_ROUNDS = 2 ** 19;
const MAX_MEMORY_KIB = 256 * 1024;
const MAX_MEMORY_TIMES_ITERATIONS = 1024 * 1024;
const MAX_ITERATIONS = 100;
const MAX_PARALLELISM = 16;
const MAX_SCRYPT_BLOCK_SIZE = 32;
/** scrypt takes 128 × N × r bytes, so this is 256 MiB too. */
const MAX_SCRYPT_WORK = 2 ** 21;

/** PBKDF2 runs all its iterations again for each digest's length of key. Keycloak's SHA-1 takes 4 × 1,300,000. */
const PBKDF2: Readonly<Record<Digest, { bytes: number; maxWork: number }>> = {
  sha1: { bytes: 20, maxWork: 6_000_000 },
  sha256: { bytes: 32, maxWork: 5_000_000 },
  sha512: { bytes: 64, maxWork: 2_000_000 },
};

/** Undefined for a hash that is safe to check. */
export function excessOf(format: HashFormat, settings: HashSettings): Excess | undefined {
  switch (format.kind) {
    case "peppered":
      return excessOf(format.innerFormat, settings);
    case "bcrypt":
    case "django-bcrypt":
    case "wordpress-bcrypt":
      return format.cost > MAX_BCRYPT_COST
        ? { cost: `cost ${format.cost}`, limit: `${MAX_BCRYPT_COST}` }
        : undefined;
    case "phpass":
      return format.rounds > MAX_PHPASS_ROUNDS
        ? { cost: `${format.rounds} rounds`, limit: `${MAX_PHPASS_ROUNDS}` }
        : undefined;
    case "pbkdf2":
      return pbkdf2Excess(format);
    case "scrypt":
    case "scrypt-nfkc":
    case "firebase-scrypt":
      return scryptExcess(format);
    default:
      return argon2Excess(format, settings);
  }
}

function pbkdf2Excess({ digest, iterations, key }: Pbkdf2Format): Excess | undefined {
  const { bytes, maxWork } = PBKDF2[digest];
  const most = Math.floor(maxWork / Math.ceil(key.length / bytes));
  if (iterations <= most) return undefined;
  return { cost: `${iterations} iterations for a key of ${key.length} bytes`, limit: `${most}` };
}

export function scryptExcess({ n, r, p }: ScryptCost): Excess | undefined {
  if (n * r * p <= MAX_SCRYPT_WORK && r <= MAX_SCRYPT_BLOCK_SIZE && p <= MAX_PARALLELISM) return undefined;
  return {
    cost: `N=${n}, r=${r}, p=${p}`,
    limit: `r=${MAX_SCRYPT_BLOCK_SIZE}, p=${MAX_PARALLELISM} and N×r×p=${MAX_SCRYPT_WORK}`,
  };
}

/** What this server spends on its own hashes is safe too, so that it reads back its own export. */
function argon2Excess(
  { memoryKib, iterations, parallelism }: Argon2Format,
  settings: HashSettings,
): Excess | undefined {
  const { PASSWORD_HASH_MEMORY_KIB: ownKib, PASSWORD_HASH_ITERATIONS: ownIterations } = settings;
  const isAffordable =
    memoryKib <= Math.max(MAX_MEMORY_KIB, ownKib) &&
    memoryKib * iterations <= Math.max(MAX_MEMORY_TIMES_ITERATIONS, ownKib * ownIterations) &&
    iterations <= MAX_ITERATIONS &&
    parallelism <= MAX_PARALLELISM;
  if (isAffordable) return undefined;
  return {
    cost: `m=${memoryKib}, t=${iterations}, p=${parallelism}`,
    limit: `m=${MAX_MEMORY_KIB}, t=${MAX_ITERATIONS}, p=${MAX_PARALLELISM} and m×t=${MAX_MEMORY_TIMES_ITERATIONS}`,
  };
}
