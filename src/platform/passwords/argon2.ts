import { randomBytes, timingSafeEqual } from "node:crypto";
import { type Argon2Library, loadFastLibrary, loadReferenceLibrary } from "./argon2-libraries.js";
import { toUnpadded } from "./derived-key-format.js";
import { type Argon2Format, readArgon2Format } from "./hash-format.js";

export type Argon2Cost = Pick<Argon2Format, "memoryKib" | "iterations">;

/** Stored recovery codes depend on these. */
const OURS = { kind: "argon2id", version: 19, parallelism: 1, outputBytes: 32 } as const;
const SALT_BYTES = 16;

/** The library only derives bytes. We read and write the text of a hash, so that it is the same with either. */
class Argon2 {
  private chosen: Promise<Argon2Library> | undefined;

  library(): Promise<Argon2Library> {
    this.chosen ??= loadFastLibrary().catch(loadReferenceLibrary);
    return this.chosen;
  }

  async derive(password: string, salt: Buffer, cost: Argon2Cost): Promise<Buffer> {
    return (await this.library()).derive(password, { ...OURS, ...cost, salt });
  }

  async hash(password: string, cost: Argon2Cost): Promise<string> {
    const salt = randomBytes(SALT_BYTES);
    const output = await this.derive(password, salt, cost);
    return `$argon2id$v=19$m=${cost.memoryKib},t=${cost.iterations},p=1$${toUnpadded(salt)}$${toUnpadded(output)}`;
  }

  async verify(hash: string, password: string): Promise<boolean> {
    const format = readArgon2Format(hash);
    if (!format) return false;
    const library = await (format.data ? loadReferenceLibrary() : this.library());
    const output = await library.derive(password, { ...format, outputBytes: format.output.length });
    return timingSafeEqual(output, format.output);
  }
}

export const argon2 = new Argon2();
