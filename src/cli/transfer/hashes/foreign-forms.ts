import type { Digest } from "../../../platform/passwords/derived-key-format.js";
import type { Refusal } from "../values/refusal.js";
import { DAMAGED, derivedKey, fromBase64, fromHex, hasUsualLength } from "./hash-parts.js";
import type { ImportSecrets } from "./import-secrets.js";

type Groups = Partial<Record<string, string>>;
type Convert = (groups: Groups, secrets: ImportSecrets) => string | Refusal;

const DIGEST_BYTES: Readonly<Record<Digest, number>> = { sha1: 20, sha256: 32, sha512: 64 };
/** In the order of ASP.NET's `KeyDerivationPrf`. */
const ASPNET_DIGESTS: readonly Digest[] = ["sha1", "sha256", "sha512"];
const ASPNET_HEADER_BYTES = 13;
/** Kratos's `ln` is N itself, and passlib's is its logarithm. No real N is this small. */
const MAX_LOGARITHM = 31;

/** In a pattern, `$` is itself and `<name>` is a group: a number if the name is one letter, or else any text. */
function form(pattern: string, convert: Convert): [RegExp, Convert] {
  const source = pattern
    .replaceAll("$", "\\$")
    .replace("<digest>", "(?<digest>sha1|sha256|sha512)")
    .replace(/(?<!\?)<(i|l|n|r|p)>/g, "(?<$1>\\d{1,10})")
    .replace(/(?<!\?)<(\w+)>/g, "(?<$1>[^$]*)");
  return [new RegExp(`^${source}$`), convert];
}

/** The hashes that say what they are, and that are stored in another form. */
const FORMS: readonly [RegExp, Convert][] = [
  // Django
  form("pbkdf2_<digest>$<i>$<salt>$<key>", (parts) =>
    pbkdf2(parts, asText(parts.salt), fromBase64(parts.key)),
  ),
  form("scrypt$<n>$<salt>$<r>$<p>$<key>", (parts) =>
    scrypt(parts, asText(parts.salt), fromBase64(parts.key), 64),
  ),
  // Werkzeug
  form("pbkdf2:<digest>:<i>$<salt>$<key>", (parts) => pbkdf2(parts, asText(parts.salt), fromHex(parts.key))),
  form("scrypt:<n>:<r>:<p>$<salt>$<key>", (parts) =>
    scrypt(parts, asText(parts.salt), fromHex(parts.key), 64),
  ),
  // passlib, whose base64 has a dot for the plus
  form("$pbkdf2(?:-<digest>)?$<i>$<salt>$<key>", (parts) =>
    pbkdf2(parts, fromBase64(parts.salt?.replaceAll(".", "+")), fromBase64(parts.key?.replaceAll(".", "+"))),
  ),
  // Kratos
  form("$pbkdf2-<digest>$i=<i>,l=<l>$<salt>$<key>", (parts) =>
    pbkdf2(parts, fromBase64(parts.salt), fromBase64(parts.key), Number(parts.l)),
  ),
  form("$scrypt$ln=<n>,r=<r>,p=<p>$<salt>$<key>", (parts) => {
    const n = Number(parts.n) > MAX_LOGARITHM ? parts.n : `${2 ** Number(parts.n)}`;
    const key = fromBase64(parts.key);
    return hasUsualLength(key) ? scrypt({ ...parts, n }, fromBase64(parts.salt), key) : DAMAGED;
  }),
  form("$firescrypt$ln=<n>,r=<r>,p=<p>$<salt>$<key>$<separator>$<signerKey>", firebaseWithItsKey),
  // Supabase
  form("$fbscrypt$v=1,n=<n>,r=<r>,p=<p>,ss=<separator>,sk=<signerKey>$<salt>$<key>", firebaseWithItsKey),
  // Clerk, which puts the pepper after a bcrypt hash
  form("(?<bcrypt>$2[aby]$\\d\\d$.{53})$(?<pepper>.+)", ({ bcrypt = "", pepper }, secrets) =>
    secrets.withPepper(bcrypt, asText(pepper)),
  ),
  // What `firebaseHash` writes
  form("$firebase$<salt>$<key>", ({ salt, key }, secrets) =>
    secrets.firebaseHash(fromBase64(salt), fromBase64(key)),
  ),
  // ASP.NET Identity, whose first byte is 0 in version 2 and 1 in version 3
  form("(?<all>A[A-P][A-Za-z0-9+/]{64}==)", ({ all }) => {
    const bytes = Buffer.from(all ?? "", "base64");
    return pbkdf2({ i: "1000" }, bytes.subarray(1, 17), bytes.subarray(17), 32);
  }),
  form("(?<all>AQAAAA[A-Za-z0-9+/]{12,}={0,2})", ({ all }) => aspnetV3(Buffer.from(all ?? "", "base64"))),
];

/** Undefined if the text has none of these forms. */
export function convertForeignForm(text: string, secrets: ImportSecrets): string | Refusal | undefined {
  for (const [pattern, convert] of FORMS) {
    const groups = pattern.exec(text)?.groups;
    if (groups) return convert(groups, secrets);
  }
  return undefined;
}

function asText(text: string | undefined): Buffer {
  return Buffer.from(text ?? "");
}

function pbkdf2(
  parts: Groups,
  salt: Buffer | undefined,
  key: Buffer | undefined,
  keyBytes?: number,
): string | Refusal {
  const digest = (parts.digest ?? "sha1") as Digest;
  return derivedKey(
    { kind: "pbkdf2", digest, iterations: Number(parts.i) },
    salt,
    key,
    keyBytes ?? DIGEST_BYTES[digest],
  );
}

function scrypt(
  { n, r, p }: Groups,
  salt: Buffer | undefined,
  key: Buffer | undefined,
  keyBytes?: number,
): string | Refusal {
  return derivedKey({ kind: "scrypt", n: Number(n), r: Number(r), p: Number(p) }, salt, key, keyBytes);
}

function firebaseWithItsKey(parts: Groups, secrets: ImportSecrets): string | Refusal {
  const [signerKey, separator] = [fromBase64(parts.signerKey), fromBase64(parts.separator)];
  if (!signerKey || !separator) return DAMAGED;
  const config = { signerKey, separator, n: 2 ** Number(parts.n), r: Number(parts.r), p: Number(parts.p) };
  return secrets.firebaseHash(fromBase64(parts.salt), fromBase64(parts.key), config);
}

/** After the first byte come the digest, the iterations and the salt's length. The key always has 32 bytes. */
function aspnetV3(bytes: Buffer): string | Refusal {
  const digest = ASPNET_DIGESTS[bytes.readUInt32BE(1)];
  if (!digest) return DAMAGED;
  const keyAt = ASPNET_HEADER_BYTES + bytes.readUInt32BE(9);
  const parts = { digest, i: `${bytes.readUInt32BE(5)}` };
  return pbkdf2(parts, bytes.subarray(ASPNET_HEADER_BYTES, keyAt), bytes.subarray(keyAt), 32);
}
