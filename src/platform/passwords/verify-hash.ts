import { createCipheriv, createHash, createHmac, pbkdf2, scrypt, timingSafeEqual } from "node:crypto";
import { promisify } from "node:util";
import { argon2 } from "./argon2.js";
import type { ScryptFormat } from "./derived-key-format.js";
import type { HashFormat } from "./hash-format.js";
import { verifyBcrypt } from "./verify-bcrypt.js";
import { verifyPhpass } from "./verify-phpass.js";

/** A stored hash whose cost is within the ceilings, with the signer key or pepper that it names. */
export interface Checkable {
  hash: string;
  format: HashFormat;
  secret?: Buffer;
}

/** What PHP's `trim` removes. */
const PHP_SPACE = " \t\n\r\v";

/** Checks the password as the system that made the hash did. All slow work is on other threads. */
export async function verifyHash({ hash, format, secret }: Checkable, password: string): Promise<boolean> {
  switch (format.kind) {
    case "peppered":
      return (
        !!secret &&
        verifyHash({ hash: format.inner, format: format.innerFormat }, password + secret.toString())
      );
    case "bcrypt":
      return verifyBcrypt(hash, password);
    case "django-bcrypt":
      return verifyBcrypt(format.bcrypt, createHash("sha256").update(password).digest("hex"));
    case "wordpress-bcrypt":
      for (const form of new Set(wordpressForms(password))) {
        const digest = createHmac("sha384", "wp-sha384").update(form).digest("base64");
        if (await verifyBcrypt(format.bcrypt, digest)) return true;
      }
      return false;
    case "phpass":
      // Other programs use phpass too, and leave the password as it is.
      return verifyPhpass(format, [...new Set([...wordpressForms(password), password])]);
    case "pbkdf2": {
      const { salt, iterations, key, digest } = format;
      return isSame(await promisify(pbkdf2)(password, salt, iterations, key.length, digest), key);
    }
    case "scrypt":
      return isSame(await deriveScrypt(password, format, format.key.length), format.key);
    case "scrypt-nfkc":
      return isSame(await deriveScrypt(password.normalize("NFKC"), format, format.key.length), format.key);
    case "firebase-scrypt": {
      const cipher = createCipheriv(
        "aes-256-ctr",
        await deriveScrypt(password, format, 32),
        Buffer.alloc(16),
      );
      return !!secret && isSame(cipher.update(secret), format.key);
    }
    default:
      return argon2.verify(hash, password);
  }
}

/**
 * WordPress trims a password. Its own forms also put a backslash before each quote and backslash, and hash
 * that. A password that a program has set with `wp_set_password` has no such backslashes.
 */
function wordpressForms(password: string): string[] {
  let [start, end] = [0, password.length];
  while (start < end && PHP_SPACE.includes(password.charAt(start))) start++;
  while (start < end && PHP_SPACE.includes(password.charAt(end - 1))) end--;
  const trimmed = password.slice(start, end);
  return [trimmed.replace(/['"\\]/g, "\\$&"), trimmed];
}

function deriveScrypt(password: string, { salt, n, r, p }: ScryptFormat, bytes: number): Promise<Buffer> {
  const options = { N: n, r, p, maxmem: 128 * r * (n + p + 2) };
  return new Promise((resolve, reject) => {
    scrypt(password, salt, bytes, options, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

function isSame(derived: Buffer, stored: Buffer): boolean {
  return derived.length === stored.length && timingSafeEqual(derived, stored);
}
