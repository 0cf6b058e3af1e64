import { randomBytes } from "node:crypto";
import type { Caller } from "../../base/caller.js";
import type { Logger } from "../../base/logging/logger.js";
import type { Settings } from "../../base/settings/settings.js";
import { type Argon2Cost, argon2 } from "./argon2.js";
import { excessOf } from "./hash-cost.js";
import { couldBeOurs, readHashFormat, secretIdOf } from "./hash-format.js";
import { HashQueue } from "./hash-queue.js";
import type { HashSecrets } from "./hash-secrets.js";
import { type Checkable, verifyHash } from "./verify-hash.js";

type HashSettings = Pick<
  Settings,
  | "PASSWORD_HASH_MEMORY_KIB"
  | "PASSWORD_HASH_ITERATIONS"
  | "PASSWORD_HASH_QUEUE"
  | "UV_THREADPOOL_SIZE"
  | "workerCount"
>;

/** "outdated" is right too, and the hash should be made again. */
export type Verdict = "wrong" | "right" | "outdated";

/** Stored recovery codes depend on these. */
const CODE_COST: Argon2Cost = { memoryKib: 19_456, iterations: 2 };

/** A hash that Kagiban made under higher settings than today's must keep working. */
const HIGHEST_SETTINGS = { PASSWORD_HASH_MEMORY_KIB: 1_048_576, PASSWORD_HASH_ITERATIONS: 100 };

/** Makes Argon2id hashes, and checks those and imported ones, behind a bounded queue. */
export class PasswordHasher {
  private readonly cost: Argon2Cost;
  private readonly queue: HashQueue;
  private decoyHash = "";

  static async create(settings: HashSettings, secrets: HashSecrets, logger: Logger): Promise<PasswordHasher> {
    const hasher = new PasswordHasher(settings, secrets, logger);
    hasher.decoyHash = await hasher.hash(randomBytes(32).toString("base64"));
    if ((await argon2.library()).name === "argon2") {
      logger.warn("@node-rs/argon2 does not load here, so passwords are hashed by the slower package argon2");
    }
    return hasher;
  }

  private constructor(
    private readonly settings: HashSettings,
    private readonly secrets: HashSecrets,
    private readonly logger: Logger,
  ) {
    this.cost = {
      memoryKib: settings.PASSWORD_HASH_MEMORY_KIB,
      iterations: settings.PASSWORD_HASH_ITERATIONS,
    };
    this.queue = new HashQueue(settings);
  }

  /** Call before the work that leads up to a hash, so that a flood is turned away without reaching a store. */
  requireRoom(): Promise<void> {
    return this.queue.requireRoom();
  }

  hash(password: string, caller?: Caller): Promise<string> {
    return this.queue.run(() => argon2.hash(password.normalize("NFC"), this.cost), caller);
  }

  /**
   * Our hashes are over the NFC form, and imported ones over the text as typed. Where the two differ,
   * each costs a hash, on a decoy if need be: the count depends on the password and on nothing stored.
   */
  async verify(hash: string | null | undefined, typed: string, caller: Caller): Promise<Verdict> {
    const stored = hash ? await this.open(hash) : undefined;
    return this.queue.run(async () => {
      const normalised = typed.normalize("NFC");
      const matchesTyped = await this.matches(stored, typed);
      if (typed === normalised) return matchesTyped ? this.verdictOn(stored) : "wrong";

      const own = couldBeOurs(stored?.format) ? stored : undefined;
      if (await this.matches(own, normalised)) return this.verdictOn(own);
      return matchesTyped ? "outdated" : "wrong";
    }, caller);
  }

  /** The same for the same salt under any settings, so that one hash finds a code among many. */
  async hashCode(code: string, salt: string, caller: Caller): Promise<string> {
    const hash = await this.queue.run(() => argon2.derive(code, Buffer.from(salt), CODE_COST), caller);
    return hash.toString("base64url");
  }

  get load(): { waiting: number; running: number } {
    return this.queue.load;
  }

  /** A hash that cannot be checked counts as none, so that its owner can still reset the password. */
  private async open(hash: string): Promise<Checkable | undefined> {
    const format = readHashFormat(hash);
    if (!format) return this.passOver("it is damaged, or of an unknown kind");
    const settings = couldBeOurs(format) ? HIGHEST_SETTINGS : this.settings;
    if (excessOf(format, settings)) return this.passOver("it is too costly");
    const secretId = secretIdOf(format);
    if (!secretId) return { hash, format };
    const secret = await this.secrets.find(secretId);
    return secret ? { hash, format, secret } : this.passOver("its signer key or pepper is gone");
  }

  private passOver(reason: string): undefined {
    this.logger.warn({ reason }, "a password hash cannot be checked");
  }

  /** Without a hash it does the same work on a decoy, and says no. */
  private async matches(stored: Checkable | undefined, password: string): Promise<boolean> {
    if (stored) return verifyHash(stored, password);
    await argon2.verify(this.decoyHash, password);
    return false;
  }

  private verdictOn(matched: Checkable | undefined): Verdict {
    const format = matched?.format;
    const { memoryKib, iterations } = this.cost;
    const isCurrent =
      couldBeOurs(format) && format.memoryKib === memoryKib && format.iterations === iterations;
    return isCurrent ? "right" : "outdated";
  }
}
