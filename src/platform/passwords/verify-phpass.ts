import { timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { PHPASS_ALPHABET, type PhpassFormat } from "./hash-format.js";

/** Each round reads the whole password. At WordPress's 8,192 rounds, this allows more than WordPress does. */
const MAX_ROUNDS_TIMES_BYTES = 2 ** 27;

/** Node's MD5 is synchronous, so the loop has a thread of its own. As text, it needs no file beside this one. */
const LOOP = `
  const { hash } = process.getBuiltinModule("node:crypto");
  const { parentPort, workerData } = process.getBuiltinModule("node:worker_threads");
  const { salt, rounds, passwords } = workerData;
  parentPort.postMessage(passwords.map((password) => {
    const block = Buffer.concat([hash("md5", salt + password, "buffer"), Buffer.from(password)]);
    for (let round = 0; round < rounds; round++) block.write(hash("md5", block, "latin1"), "latin1");
    return block.toString("hex", 0, 16);
  }));`;

/** True if any of the passwords matches. */
export async function verifyPhpass(
  { salt, rounds, checksum }: PhpassFormat,
  candidates: string[],
): Promise<boolean> {
  const passwords = candidates.filter(
    (password) => rounds * Buffer.byteLength(password) <= MAX_ROUNDS_TIMES_BYTES,
  );
  const worker = new Worker(LOOP, {
    eval: true,
    execArgv: [],
    env: {},
    workerData: { salt, rounds, passwords },
  });
  const [digests] = (await once(worker, "message")) as [string[]];
  const expected = decode(checksum);
  return digests.some((digest) => timingSafeEqual(Buffer.from(digest, "hex"), expected));
}

/** phpass writes the digest as one little-endian number, six bits to a character. */
function decode(checksum: string): Buffer {
  const number = [...checksum].reduceRight(
    (sum, character) => sum * 64n + BigInt(PHPASS_ALPHABET.indexOf(character)),
    0n,
  );
  return Buffer.from(number.toString(16).padStart(32, "0"), "hex").reverse();
}
