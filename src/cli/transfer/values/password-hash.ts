import { excessOf, type HashSettings } from "../../../platform/passwords/hash-cost.js";
import { readHashFormat, secretIdOf } from "../../../platform/passwords/hash-format.js";
import { convertForeignForm } from "../hashes/foreign-forms.js";
import { DAMAGED, refuseHash } from "../hashes/hash-parts.js";
import { ImportSecrets } from "../hashes/import-secrets.js";
import type { Refusal } from "./refusal.js";

export type { HashSettings };

/** What Spring Security and Django put before a hash that is otherwise standard. */
const FRAMEWORK_PREFIX = /^(\{(bcrypt|argon2)[^}]*\}|bcrypt\$|argon2)(?=\$)/;
const MAX_CHARACTERS = 4096;

const UNKNOWN = refuseHash(
  "It is not a whole bcrypt, Argon2, PBKDF2, scrypt or phpass hash. If it is a password in plain text, it cannot be imported.",
);
const NAMES_A_SECRET = refuseHash(
  "It needs a signer key or pepper that only the database it was copied from has.",
);

/** Why a text that is no hash of a kind that we check is refused. The first that fits is the cause. */
const CAUSES: readonly [RegExp, Refusal][] = [
  [
    /^((unsalted_)?(md5|sha1)\$\$|\$md5\$[^$]+$|\{(MD5|SHA(-?\d+)?)\}[^{]|([0-9a-f]{32}|[0-9a-f]{40}|[0-9a-f]{64}|[0-9a-f]{128})$)/i,
    refuseHash("It looks like an unsalted MD5 or SHA digest, which is too easy to crack to be kept."),
  ],
  [
    /^(\$?(md5|sha\d+|hmac-\w+)\$|\{(S?MD5|S?SHA[-\d]*)\})/i,
    refuseHash("It is a single round of MD5 or SHA, which is too easy to crack to be kept."),
  ],
  [/^\{(noop|plain|cleartext)\}/i, refuseHash("It is a password in plain text, and not a hash.")],
  [
    /^(\$(1|5|6|7|y|S|apr1|2x?|(md5|sha\d+)-crypt)\$|crypt\$)/,
    refuseHash("It is a kind of crypt(3) hash that Kagiban cannot check."),
  ],
  [
    /^[0-9a-f]{32}:[0-9a-f]{128}$/,
    refuseHash("It does not say how it was made. If it is Better Auth's, add --from better-auth."),
  ],
  [
    /^(\$(2[aby]|argon2(id|i|d)|P|H|wp|firebase|firescrypt|fbscrypt)\$|\$?scrypt[$:]|\$?pbkdf2[-_:]sha(1|256|512)\b|bcrypt_sha256\$)/,
    DAMAGED,
  ],
];

/** The hash as it is stored. Whatever it needs of `secrets` is noted there. */
export function parsePasswordHash(
  text: string,
  settings: HashSettings,
  secrets = new ImportSecrets(),
): string | Refusal {
  if (text.length > MAX_CHARACTERS) return UNKNOWN;
  const standard = text.replace(FRAMEWORK_PREFIX, "").replace(/={1,2}(?=\$|$)/g, "");
  const asItIs = readHashFormat(standard);
  if (secretIdOf(asItIs)) return NAMES_A_SECRET;

  const hash = asItIs ? standard : convertForeignForm(text, secrets);
  if (hash === undefined) return CAUSES.find(([pattern]) => pattern.test(standard))?.[1] ?? UNKNOWN;
  if (typeof hash !== "string") return hash;
  const format = asItIs ?? readHashFormat(hash);
  if (!format) return DAMAGED;

  const excess = excessOf(format, settings);
  if (excess)
    return refuseHash(`It is too costly to check safely (${excess.cost}; the most is ${excess.limit}).`);
  return secretIdOf(format) ? hash : secrets.withPepper(hash);
}
