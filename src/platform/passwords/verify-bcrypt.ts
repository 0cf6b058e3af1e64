const ALPHABET = "./ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
const LAST_OF_SALT = 28;
const USED_BITS = 0b11_0000;

/** On libuv's pool. As everywhere, only the first 72 bytes of the password count. */
export async function verifyBcrypt(hash: string, password: string): Promise<boolean> {
  // Loaded only now, so that a server also starts on a platform for which it has no binary.
  const { verify } = await import("@node-rs/bcrypt");
  // Some libraries leave noise in the four bits that pad the salt, and this one would then match nothing.
  const last = ALPHABET.charAt(ALPHABET.indexOf(hash.charAt(LAST_OF_SALT)) & USED_BITS);
  return verify(password, hash.slice(0, LAST_OF_SALT) + last + hash.slice(LAST_OF_SALT + 1));
}
