import { randomBytes } from "node:crypto";
import type { Caller } from "../../base/caller.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Vault } from "../../platform/keys/vault.js";
import type { KeyValueStore, Listing, Write } from "../../platform/storage/key-value/key-value-store.js";
import type { SessionCutoff } from "../accounts/user.js";
import type { Session, SessionOptions, Strength, Tokens } from "./tokens.js";

export interface IssuedToken {
  accessToken: string;
  expiresAt: Date;
  session: Session;
}

/** A session as its owner sees it. */
export interface SessionDetails {
  id: string;
  current: boolean;
  createdAt: Date;
  lastUsedAt: Date;
  ipAddress: string | null;
  userAgent: string | null;
}

/** In a user's list, which is oldest first and may still hold sessions that have ended. */
interface Entry
  extends Omit<Session, "userId" | "cookie" | "strength">,
    Pick<Caller, "ipAddress" | "userAgent"> {}

interface LiveEntry {
  entry: Entry;
  startedAtMs: number;
}

// The user id is the hash tag: a user's sessions and their list change together.
const sessionKey = (userId: string, jti: string): string => `session:{${userId}}:${jti}`;
const listKey = (userId: string): string => `sessions:{${userId}}`;

const newJti = (): string => randomBytes(16).toString("base64url");

/** No user agent in the list can spell this, because JSON escapes its quotes. */
const listingOf = ({ userId, jti }: Session): Listing => ({ key: listKey(userId), text: `"jti":"${jti}"` });

/**
 * A session's key holds the time of its sign-in, and lives for the idle time from its last use. It counts only
 * while its user's list names it: a session that the list has lost could be neither shown nor ended.
 */
export class Sessions {
  constructor(
    private readonly store: KeyValueStore,
    private readonly tokens: Tokens,
    private readonly vault: Vault,
    private readonly settings: Settings,
  ) {}

  /** In one step, it also ends the session that it `replaces` and the oldest past the user's maximum. */
  async start(
    userId: string,
    { ipAddress, userAgent }: Caller,
    options: SessionOptions & Strength = {},
    replaces?: Session,
  ): Promise<IssuedToken> {
    const { REMEMBER_SECONDS, SESSION_MAX_SECONDS, MAX_SESSIONS_PER_USER } = this.settings;
    const { cookie, remember, strength } = options;
    const nowMs = Date.now();
    const rememberSeconds = remember ? REMEMBER_SECONDS : undefined;
    const claims = {
      jti: newJti(),
      // A token counts in whole seconds.
      expiresAtMs: (Math.floor(nowMs / 1000) + (rememberSeconds ?? SESSION_MAX_SECONDS)) * 1000,
      remember: rememberSeconds ? true : undefined,
    };
    const issued = await this.issue({ userId, cookie, strength, ...claims }, nowMs);
    await this.rewriteList(
      userId,
      (live) =>
        [...live.filter((other) => other.jti !== replaces?.jti), { ...claims, ipAddress, userAgent }].slice(
          -MAX_SESSIONS_PER_USER,
        ),
      (endings) => [this.writeOf(issued.session, nowMs), ...endings],
    );
    return issued;
  }

  /** Kills every copy of a session's token. The session is no more recent for it, and lasts no longer. */
  async replaceToken(old: Session, startedAtMs: number): Promise<IssuedToken> {
    const issued = await this.issue({ ...old, jti: newJti() }, startedAtMs);
    await this.rewriteList(
      old.userId,
      (live) => live.map((entry) => (entry.jti === old.jti ? { ...entry, jti: issued.session.jti } : entry)),
      (endings) => [...endings, this.writeOf(issued.session, startedAtMs)],
    );
    return issued;
  }

  /** What the token says, if it is ours and has not expired. Only `renew` tells whether the session is live. */
  claimedBy(token: string): Session | undefined {
    return this.tokens.verify(token);
  }

  /** The time of a live session's sign-in. Checking and renewing are one step, so an ended one stays ended. */
  async renew(session: Session): Promise<number | undefined> {
    const key = sessionKey(session.userId, session.jti);
    const startedAt = await this.store.renew(key, this.idleMsOf(session), listingOf(session));
    return startedAt ? Number(startedAt) : undefined;
  }

  async isLive(session: Session): Promise<boolean> {
    return (await this.renew(session)) !== undefined;
  }

  /** Newest first. A key's remaining life tells when it was last renewed, so a request writes nothing else. */
  async list(userId: string, cutoff: SessionCutoff, current?: Session): Promise<SessionDetails[]> {
    const inStore = await this.findLive(userId, await this.store.get(listKey(userId)));
    const live = inStore.filter(({ entry, startedAtMs }) => admits(cutoff, entry.jti, startedAtMs));
    return Promise.all(
      live.reverse().map(async ({ entry, startedAtMs }) => {
        const remainingMs = (await this.store.remainingMs(sessionKey(userId, entry.jti))) ?? 0;
        const unusedMs = this.idleMsOf(entry) - remainingMs;
        return {
          id: this.idOf(entry),
          current: entry.jti === current?.jti,
          createdAt: new Date(startedAtMs),
          lastUsedAt: new Date(Math.max(startedAtMs, Date.now() - Math.max(0, unusedMs))),
          ipAddress: entry.ipAddress,
          userAgent: entry.userAgent,
        };
      }),
    );
  }

  /** False if it had ended already. */
  end({ userId, jti }: Session): Promise<boolean> {
    return this.store.delete(sessionKey(userId, jti));
  }

  async endById(userId: string, id: string): Promise<boolean> {
    return (await this.rewriteList(userId, (live) => live.filter((entry) => this.idOf(entry) !== id))) > 0;
  }

  /** Returns how many it ended. */
  endAll(userId: string, except?: Session): Promise<number> {
    return this.rewriteList(userId, (live) => live.filter((entry) => entry.jti === except?.jti));
  }

  /** A remembered session has no idle limit: its key outlasts its token. */
  private idleMsOf({ remember }: SessionOptions): number {
    const { REMEMBER_SECONDS, SESSION_IDLE_SECONDS } = this.settings;
    return ((remember && REMEMBER_SECONDS) || SESSION_IDLE_SECONDS) * 1000;
  }

  private async issue(session: Session, startedAtMs: number): Promise<IssuedToken> {
    const accessToken = await this.tokens.sign(session, startedAtMs);
    return { accessToken, expiresAt: new Date(session.expiresAtMs), session };
  }

  private writeOf(session: Session, startedAtMs: number): Write {
    const key = sessionKey(session.userId, session.jti);
    return { key, value: String(startedAtMs), ttlMs: this.idleMsOf(session) };
  }

  /**
   * Ends the live sessions that `keep` leaves out, and returns their number. `arrange` may add writes. A full
   * Redis judges a script by its first write: it refuses one that begins by adding, but lets a session end.
   */
  private async rewriteList(
    userId: string,
    keep: (live: Entry[]) => Entry[],
    arrange: (endings: Write[]) => Write[] = (endings) => endings,
  ): Promise<number> {
    const key = listKey(userId);
    for (;;) {
      const stored = await this.store.get(key);
      const live = (await this.findLive(userId, stored)).map(({ entry }) => entry);
      const kept = keep(live);
      const ended = live.filter((entry) => !kept.includes(entry));
      const ttlMs = Math.max(1, ...kept.map(({ expiresAtMs }) => expiresAtMs - Date.now()));
      const writes: Write[] = [
        ...arrange(ended.map(({ jti }) => ({ key: sessionKey(userId, jti) }))),
        kept.length > 0 ? { key, value: JSON.stringify(kept), ttlMs } : { key },
      ];
      if (await this.store.writeIfUnchanged(key, stored, writes)) return ended.length;
    }
  }

  private async findLive(userId: string, storedList: string | undefined): Promise<LiveEntry[]> {
    const listed: Entry[] = JSON.parse(storedList ?? "[]");
    const values = await Promise.all(listed.map(({ jti }) => this.store.get(sessionKey(userId, jti))));
    return listed.flatMap((entry, index) =>
      values[index] && entry.expiresAtMs > Date.now() ? [{ entry, startedAtMs: Number(values[index]) }] : [],
    );
  }

  private idOf({ jti }: Entry): string {
    return this.vault.digest("session", jti);
  }
}

/** A Redis failover can bring back a session that has been ended. The account's row knows better. */
export function admits(cutoff: SessionCutoff, jti: string, startedAtMs: number): boolean {
  return startedAtMs >= cutoff.sessionsFromMs || jti === cutoff.sparedJti;
}

/** Only a remembered session's cookie outlives the browser. */
export function keepInCookie({ cookies }: Caller, { accessToken, expiresAt, session }: IssuedToken): void {
  cookies.keepSession(accessToken, session.remember ? expiresAt : undefined);
}
