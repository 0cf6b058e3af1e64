import { randomBytes } from "node:crypto";
import { CodeExpiredError, InvalidCodeError } from "../../base/errors/api-errors.js";
import type { Vault } from "../../platform/keys/vault.js";
import type { KeyValueStore } from "../../platform/storage/key-value/key-value-store.js";
import type { Limit, Limiter } from "../limits/limiter.js";

const MAX_ATTEMPTS = 5;

const LAST_ATTEMPT = {
  en: "The code is wrong, and that was the last try. Start again.",
  ja: "コードが正しくありません。試行回数の上限に達したため、最初からやり直してください。",
};

export const TEN_MINUTES_IN_SECONDS = 600;

export interface ChallengeKind {
  /** A challenge can be answered only for the purpose that it was opened for. */
  purpose: string;
  lifetimeSeconds: number;
}

export interface Challenge<Payload> {
  id: string;
  openedAtMs: number;
  expiresAtMs: number;
  payload: Payload;
}

/** What a client is told of a challenge. */
export interface ChallengeTicket {
  challengeId: string;
  expiresAt: Date;
}

export interface ChallengeParts {
  store: KeyValueStore;
  vault: Vault;
  limiter: Limiter;
}

/** A step that waits, encrypted, for its answer: for a while, for five attempts, and for one use. */
export class Challenges<Payload> {
  constructor(
    private readonly kind: ChallengeKind,
    private readonly parts: ChallengeParts,
  ) {}

  /** An `id` that is open already starts afresh. */
  async open(payload: Payload, id: string = newSecret()): Promise<Challenge<Payload>> {
    const { store, vault } = this.parts;
    const openedAtMs = Date.now();
    const ttlMs = this.kind.lifetimeSeconds * 1000;
    const challenge: Challenge<Payload> = { id, openedAtMs, expiresAtMs: openedAtMs + ttlMs, payload };
    await store.set(this.key(id), await vault.seal(challenge), ttlMs);
    return challenge;
  }

  /** The challenge, while it can still be answered. */
  async find(id: string): Promise<Challenge<Payload>> {
    const { store, vault, limiter } = this.parts;
    const sealed = await store.get(this.key(id));
    if (sealed === undefined) throw new CodeExpiredError();
    const challenge = await vault.open<Challenge<Payload>>(sealed);
    const isOver = challenge.expiresAtMs <= Date.now() || (await limiter.isUsedUp(this.attempts(challenge)));
    if (isOver) throw new CodeExpiredError();
    return challenge;
  }

  /** Count each answer under this limit. A right one stays good until `consume`, so work in between may fail. */
  attempts({ id, openedAtMs, expiresAtMs }: Challenge<Payload>): Limit {
    return {
      key: `${this.key(id)}:attempts:${openedAtMs}`,
      max: MAX_ATTEMPTS,
      windowMs: expiresAtMs - openedAtMs,
      refusal: () => new CodeExpiredError(),
    };
  }

  /** The error for a wrong answer that has been counted. After the last one, nobody should type another. */
  async wrongCode(
    challenge: Challenge<Payload>,
    usual: InvalidCodeError = new InvalidCodeError(),
  ): Promise<InvalidCodeError> {
    const wasLast = await this.parts.limiter.isUsedUp(this.attempts(challenge));
    return wasLast ? new InvalidCodeError(LAST_ATTEMPT) : usual;
  }

  /** Succeeds for exactly one caller. */
  async consume({ id }: Challenge<Payload>): Promise<void> {
    if (!(await this.parts.store.delete(this.key(id)))) throw new CodeExpiredError();
  }

  /** A digest, so that whatever a client sends as an id names a challenge or nothing. */
  private key(id: string): string {
    return `challenge:${this.parts.vault.digest(this.kind.purpose, id)}`;
  }
}

export function newSecret(): string {
  return randomBytes(16).toString("hex");
}

export function ticketOf({ id, expiresAtMs }: Challenge<unknown>): ChallengeTicket {
  return { challengeId: id, expiresAt: new Date(expiresAtMs) };
}
