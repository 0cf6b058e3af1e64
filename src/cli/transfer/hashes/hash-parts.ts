import {
  type DerivedKeyFormat,
  isWithin,
  KEY_BYTES,
  SALT_BYTES,
  writeDerivedKey,
} from "../../../platform/passwords/derived-key-format.js";
import { Refusal } from "../values/refusal.js";

const BASE64 = /^[\w+/-]*={0,2}$/;
const HEX = /^(?:[0-9a-f]{2})*$/i;

/** No refusal repeats any of a hash but its kind and its cost. */
export function refuseHash(cause: string): Refusal {
  return new Refusal(`${cause} Leave it empty, and the user gets in by resetting their password.`);
}

export const DAMAGED = refuseHash("The hash is cut short or damaged.");

/** Takes base64url too, with or without padding. */
export function fromBase64(text: string | undefined): Buffer | undefined {
  return text !== undefined && BASE64.test(text) ? Buffer.from(text, "base64") : undefined;
}

export function fromHex(text: string | undefined): Buffer | undefined {
  return text !== undefined && HEX.test(text) ? Buffer.from(text, "hex") : undefined;
}

/** For a form that does not say how long its key is. Any other length means that the key was cut short. */
export function hasUsualLength(key: Buffer | undefined): boolean {
  return key !== undefined && (key.length % 16 === 0 || key.length === 20);
}

type WithoutBytes<Format> = Format extends unknown ? Omit<Format, "salt" | "key"> : never;

/** PBKDF2 or scrypt as it is stored. `keyBytes` is for a system whose keys all have one length. */
export function derivedKey(
  parameters: WithoutBytes<DerivedKeyFormat>,
  salt: Buffer | undefined,
  key: Buffer | undefined,
  keyBytes = key?.length,
): string | Refusal {
  if (!salt || !key || key.length !== keyBytes || key.length < KEY_BYTES.min) return DAMAGED;
  if (salt.length === 0) return refuseHash("The hash has no salt.");
  if (!isWithin(salt, SALT_BYTES) || !isWithin(key, KEY_BYTES)) {
    return refuseHash(
      `The hash is too long: the most is ${SALT_BYTES.max} bytes of salt and ${KEY_BYTES.max} of key.`,
    );
  }
  return writeDerivedKey({ ...parameters, salt, key });
}
