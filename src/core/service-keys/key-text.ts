import { createHash, randomBytes } from "node:crypto";

/** By this, people and secret scanners know a key when they see one. */
export const KEY_PREFIX = "kagiban_sk_";

const KEY = new RegExp(`^${KEY_PREFIX}[0-9a-f]{64}$`);

export function newKeyText(): string {
  return KEY_PREFIX + randomBytes(32).toString("hex");
}

/** What is stored, or undefined for a text that is no key. 256 random bits need no salt and no slow hash. */
export function hashOfKey(text: string): string | undefined {
  return KEY.test(text) ? createHash("sha256").update(text).digest("hex") : undefined;
}
