import { createPrivateKey, createPublicKey, type KeyObject } from "node:crypto";

const MIN_BITS = 2048;
const QUOTES_HINT = "(in .env, a value of several lines needs quotes)";
const PEM_BLOCK = /-----BEGIN ([A-Z ]+)-----(.*?)-----END \1-----/gs;

export function parsePrivateKey(text: string): KeyObject {
  const pem = findPrivatePem(text, '"openssl genrsa 3072" writes it');
  return readRsaKey(() => createPrivateKey(pem));
}

/** For ES256, with which Apple wants its client secret signed. */
export function parseEcPrivateKey(text: string): KeyObject {
  const pem = findPrivatePem(text, "in the .p8 file from Apple");
  const key = readKey(() => createPrivateKey(pem));
  if (key.asymmetricKeyDetails?.namedCurve !== "prime256v1") throw new Error("must be an EC key on P-256");
  return key;
}

function findPrivatePem(text: string, example: string): string {
  const [pem, ...others] = findPems(text);
  if (!pem?.includes("PRIVATE KEY") || others.length > 0) {
    throw new Error(`must hold one private key as a PEM, as ${example} ${QUOTES_HINT}`);
  }
  if (/BEGIN ENCRYPTED|4,ENCRYPTED/.test(pem)) throw new Error("must not be protected by a passphrase");
  return pem;
}

export function parsePublicKeys(text: string): KeyObject[] {
  const pems = findPems(text);
  if (pems.length === 0 || pems.length !== text.split("-----BEGIN").length - 1) {
    throw new Error(`must hold whole PEMs, one after the other ${QUOTES_HINT}`);
  }
  return pems.map((pem) => readRsaKey(() => createPublicKey(pem)));
}

/** Restores PEMs that went through a one-line setting: quoted, with `\n` written out, or with spaces. */
function findPems(text: string): string[] {
  return [...text.matchAll(PEM_BLOCK)].map(([, label, body = ""]) => {
    const lines = body.split(/\\+[rn]|\s/).filter(Boolean);
    return [`-----BEGIN ${label}-----`, ...lines, `-----END ${label}-----`, ""].join("\n");
  });
}

function readKey(read: () => KeyObject): KeyObject {
  try {
    return read();
  } catch {
    throw new Error("holds a damaged PEM");
  }
}

function readRsaKey(read: () => KeyObject): KeyObject {
  const key = readKey(read);
  if (key.asymmetricKeyType !== "rsa" || (key.asymmetricKeyDetails?.modulusLength ?? 0) < MIN_BITS) {
    throw new Error(`must be RSA of ${MIN_BITS} bits or more`);
  }
  return key;
}
