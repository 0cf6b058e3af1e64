import type { Argon2Format } from "./hash-format.js";

export type Argon2Input = Omit<Argon2Format, "output"> & { outputBytes: number };

export interface Argon2Library {
  name: string;
  /** On libuv's pool. */
  derive(password: string, input: Argon2Input): Promise<Buffer>;
}

/** Both libraries number the kinds in this order. */
const KINDS = { argon2d: 0, argon2i: 1, argon2id: 2 } as const;

/** It takes less CPU time, but no associated data. */
export async function loadFastLibrary(): Promise<Argon2Library> {
  const { hashRaw } = await import("@node-rs/argon2");
  return {
    name: "@node-rs/argon2",
    derive: (password, { kind, version, memoryKib, iterations, parallelism, salt, outputBytes }) =>
      hashRaw(password, {
        algorithm: KINDS[kind],
        version: version === 16 ? 0 : 1,
        memoryCost: memoryKib,
        timeCost: iterations,
        parallelism,
        salt,
        outputLen: outputBytes,
      }),
  };
}

export async function loadReferenceLibrary(): Promise<Argon2Library> {
  const { hash } = (await import("argon2")).default;
  return {
    name: "argon2",
    derive: (password, { kind, version, memoryKib, iterations, parallelism, salt, data, outputBytes }) =>
      hash(password, {
        raw: true,
        type: KINDS[kind],
        version,
        memoryCost: memoryKib,
        timeCost: iterations,
        parallelism,
        salt,
        associatedData: data,
        hashLength: outputBytes,
      }),
  };
}
