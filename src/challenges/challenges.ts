import { randomBytes, randomInt, timingSafeEqual } from "node:crypto";
import { CodeExpiredError, InvalidCodeError } from "../errors/api-errors.js";
import type { Vault } from "../keys/vault.js";
import type { Limit, Limiter } from "../limits/limiter.js";
import type { Limits } from "../limits/limits.js";
import type { KeyValueStore } from "../storage/key-value/key-value-store.js";

const MAX_ATTEMPTS = 5;

export interface ChallengeKind {
  /** A challenge can be answered only for the purpose that it was opened for. */
  purpose: string;
  digits: number;
  lifetimeSeconds: number;
}

export interface Challenge<Payload> {
  id: string;
  email: string;
  code: string;
  openedAtMs: number;
  expiresAtMs: number;
  payload: Payload;
}

/** Codes that prove who reads an address's mail. Stored encrypted, not hashed, so that they can be sent again. */
export class Challenges<Payload> {
  constructor(
    readonly kind: ChallengeKind,
    private readonly store: KeyValueStore,
    private readonly vault: Vault,
    private readonly limits: Limits,
    private readonly limiter: Limiter,
  ) {}

  async open(email: string, payload: Payload): Promise<Challenge<Payload>> {
    const { digits, lifetimeSeconds } = this.kind;
    const openedAtMs = Date.now();
    const challenge: Challenge<Payload> = {
      id: randomBytes(16).toString("hex"),
      email,
      code: String(randomInt(10 ** digits)).padStart(digits, "0"),
      openedAtMs,
      expiresAtMs: openedAtMs + lifetimeSeconds * 1000,
      payload,
    };
    await this.store.set(this.key(challenge.id), await this.vault.seal(challenge), lifetimeSeconds * 1000);
    return challenge;
  }

  /** The challenge, while it can still be answered. */
  async find(id: string): Promise<Challenge<Payload>> {
    const sealed = await this.store.get(this.key(id));
    if (sealed === undefined) throw new CodeExpiredError();
    const challenge = await this.vault.open<Challenge<Payload>>(sealed);
    const isOver =
      challenge.expiresAtMs <= Date.now() || (await this.limiter.isUsedUp(this.attempts(challenge)));
    if (isOver) throw new CodeExpiredError();
    return challenge;
  }

  /** Checks a parsed code. The right one stays good until `consume`, so that work in between may fail. */
  async verify(id: string, code: string, client: string): Promise<Challenge<Payload>> {
    const challenge = await this.find(id);
    const limits = [
      this.attempts(challenge),
      ...(await this.limits.onCode(this.kind.purpose, challenge.email, client)),
    ];
    const answered = await this.limiter.guess(limits, async () =>
      timingSafeEqual(Buffer.from(code), Buffer.from(challenge.code)) ? challenge : undefined,
    );
    if (!answered) throw new InvalidCodeError();
    return answered;
  }

  /** Succeeds for exactly one caller. */
  async consume(challenge: Challenge<Payload>): Promise<void> {
    if (!(await this.store.delete(this.key(challenge.id)))) throw new CodeExpiredError();
  }

  private attempts(challenge: Challenge<Payload>): Limit {
    return {
      key: `${this.key(challenge.id)}:attempts`,
      max: MAX_ATTEMPTS,
      windowMs: challenge.expiresAtMs - challenge.openedAtMs,
      refusal: () => new CodeExpiredError(),
    };
  }

  /** A digest, so that whatever a client sends as an id names a challenge or nothing. */
  private key(id: string): string {
    return `challenge:${this.vault.digest(this.kind.purpose, id)}`;
  }
}
