import { randomBytes } from "node:crypto";
import type { Settings } from "../settings/settings.js";
import type { KeyValueStore, Write } from "../storage/key-value/key-value-store.js";
import type { Session, Tokens } from "./tokens.js";

export interface IssuedToken {
  accessToken: string;
  expiresAt: Date;
}

/** A user's sessions, oldest first. It may still list some that have ended. */
type SessionList = Omit<Session, "userId">[];

// The user id is the hash tag: a user's sessions and their list change together.
const sessionKey = (userId: string, jti: string): string => `session:{${userId}}:${jti}`;
const listKey = (userId: string): string => `sessions:{${userId}}`;

export class Sessions {
  constructor(
    private readonly store: KeyValueStore,
    private readonly tokens: Tokens,
    private readonly settings: Settings,
  ) {}

  async start(userId: string): Promise<IssuedToken> {
    const nowMs = Date.now();
    const session: Session = {
      userId,
      jti: randomBytes(16).toString("base64url"),
      // A token counts in whole seconds.
      expiresAtMs: (Math.floor(nowMs / 1000) + this.settings.SESSION_MAX_SECONDS) * 1000,
    };
    const accessToken = await this.tokens.sign(session, nowMs);
    while (!(await this.tryToAdd(session))) {
      // Another sign-in of this user came first; look at the list again.
    }
    return { accessToken, expiresAt: new Date(session.expiresAtMs) };
  }

  /** The token's session if it is live. Checking and renewing are one step, so an ended one stays ended. */
  async resume(token: string): Promise<Session | undefined> {
    const session = await this.tokens.verify(token);
    if (!session) return undefined;
    const isLive = await this.store.renew(sessionKey(session.userId, session.jti), this.idleMs(session));
    return isLive ? session : undefined;
  }

  async end(session: Session): Promise<void> {
    await this.store.delete(sessionKey(session.userId, session.jti));
  }

  /** Adds the session, and in the same step ends the oldest ones past the user's maximum. */
  private async tryToAdd(session: Session): Promise<boolean> {
    const { userId, jti, expiresAtMs } = session;
    const storedList = await this.store.get(listKey(userId));
    const listed: SessionList = JSON.parse(storedList ?? "[]");
    const values = await Promise.all(listed.map((other) => this.store.get(sessionKey(userId, other.jti))));
    const live = [...listed.filter((_, index) => values[index]), { jti, expiresAtMs }];
    const kept = live.slice(-this.settings.MAX_SESSIONS_PER_USER);
    const ended = live.slice(0, -kept.length);

    const listTtlMs = msUntil(Math.max(...kept.map((other) => other.expiresAtMs)));
    const writes: Write[] = [
      { key: sessionKey(userId, jti), value: "1", ttlMs: this.idleMs(session) },
      { key: listKey(userId), value: JSON.stringify(kept), ttlMs: listTtlMs },
      ...ended.map((other) => ({ key: sessionKey(userId, other.jti) })),
    ];
    return this.store.writeIfUnchanged(listKey(userId), storedList, writes);
  }

  private idleMs(session: Session): number {
    return Math.min(this.settings.SESSION_IDLE_SECONDS * 1000, msUntil(session.expiresAtMs));
  }
}

function msUntil(timeMs: number): number {
  return Math.max(1, timeMs - Date.now());
}
