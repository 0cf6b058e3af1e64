import type { UpdateObject } from "kysely";
import type { Caller } from "../../base/caller.js";
import { AccountDisabledError, NotFoundError, UnauthenticatedError } from "../../base/errors/api-errors.js";
import { parseId } from "../../base/input/id.js";
import type { Settings } from "../../base/settings/settings.js";
import type { WebhookType } from "../../base/settings/webhooks.js";
import { type Mailer, readerOf } from "../../platform/mail/mailer.js";
import type { NoticeDetails, NoticeName } from "../../platform/mail/templates.js";
import type { Database, Tables } from "../../platform/storage/database/tables.js";
import type { Webhooks } from "../../platform/webhooks/webhooks.js";
import type { AuditLog } from "../audit/audit-log.js";
import type { EventType } from "../audit/event-types.js";
import type { Limiter } from "../limits/limiter.js";
import type { Limits } from "../limits/limits.js";
import { type Actor, isKey } from "../service-keys/actor.js";
import { requireMayActOn, requireUnrevoked } from "../service-keys/bounds.js";
import { requireNoStep, type SecondFactorRule, type Step } from "../sessions/second-factor-rule.js";
import { admits, keepInCookie, type Sessions } from "../sessions/sessions.js";
import type { Session, Strength } from "../sessions/tokens.js";
import type { Viewer } from "../sessions/viewer.js";
import { readStored, STORED_COLUMNS, type StoredUser } from "./stored-user.js";
import { webhooksOfChange } from "./webhooks-of-change.js";

/** An account, locked. Use no other connection than `transaction` meanwhile: the embedded database has one. */
export interface Change {
  /** As it was when the lock was taken. */
  readonly account: StoredUser;
  readonly transaction: Database;
  update(values: UpdateObject<Tables, "users">): Promise<StoredUser>;
  record(type: EventType, detail?: string): Promise<void>;
  /** Ends every session for good: also if Redis brings it back. Returns how many. */
  endSessions(): Promise<number>;
  /** The same, but spares the viewer's. A cookie gets a new token, so that a copy of it dies. */
  endOtherSessions(viewer: Viewer, ofNewToken?: Strength): Promise<number>;
  /** Stores a webhook with the change. What `update` changes is announced without this. */
  announce(type: WebhookType): void;
  /** Mailed once the change is stored, to the address that the account had before it. */
  notify(name: NoticeName, details?: NoticeDetails): void;
}

/** That someone knew a secret of this account, as long as its password and address stay as they were. */
export type Proof = Pick<StoredUser, "id" | "credentialsVersion">;

type Work<Result> = (change: Change) => Promise<Result>;

interface Parts {
  settings: Settings;
  secondFactorRule: SecondFactorRule;
  database: Database;
  sessions: Sessions;
  audit: AuditLog;
  mailer: Mailer;
  limits: Limits;
  limiter: Limiter;
  webhooks: Webhooks;
}

/**
 * Every sign-in and every change holds the account's row while it works, also on Redis. So they
 * happen one after the other on all instances, and a change whose sessions cannot be ended is undone.
 */
export class AccountChanges {
  constructor(private readonly parts: Parts) {}

  byOwner<Result>(viewer: Viewer, work: Work<Result>): Promise<Result> {
    return this.bySession(viewer, (change, step) => {
      requireNoStep(step);
      return work(change);
    });
  }

  /** For the steps that set up a second factor, which a session that has none may take too. */
  bySetup<Result>(viewer: Viewer, work: Work<Result>): Promise<Result> {
    return this.bySession(viewer, (change, step) => {
      requireNoStep(step, "setup");
      return work(change);
    });
  }

  /**
   * For the work that stores a second factor. The first compulsory one ends the user's other sessions. Its owner
   * has just shown it, so a cookie gets a full token. A bearer token cannot be replaced, and must reauthenticate.
   */
  byEnrolment<Result>(viewer: Viewer, work: Work<Result>): Promise<Result> {
    return this.bySession(viewer, async (change, step) => {
      requireNoStep(step, "setup");
      const result = await work(change);
      if (step) await change.endOtherSessions(viewer, { strength: "two factors" });
      return result;
    });
  }

  /** A service key is refused if the account is an admin's by the time that it is locked. */
  async byAdmin<Result>(admin: Actor, typedId: string, work: Work<Result>): Promise<Result> {
    const noSuchUser = new NotFoundError({ en: "user", ja: "ユーザー" });
    const id = parseId(typedId);
    if (!id) throw noSuchUser;
    return this.run(id, admin.id, admin.caller, work, async (account, transaction) => {
      await (isKey(admin) ? requireUnrevoked(admin, transaction) : this.requireLive(admin));
      if (!account) throw noSuchUser;
      requireMayActOn(admin, account);
      return account;
    });
  }

  /** For a caller who is not signed in. Throws `outdated` if the proof no longer holds. */
  byProof<Result>(proof: Proof, caller: Caller, outdated: () => Error, work: Work<Result>): Promise<Result> {
    return this.byStranger(proof.id, caller, outdated, (change) => {
      if (!holds(proof, change.account)) throw outdated();
      if (change.account.disabled) throw new AccountDisabledError();
      return work(change);
    });
  }

  /** For a caller who is not signed in, where the work itself judges the account. */
  byStranger<Result>(userId: string, caller: Caller, gone: () => Error, work: Work<Result>): Promise<Result> {
    return this.run(userId, userId, caller, work, async (account) => {
      if (!account) throw gone();
      return account;
    });
  }

  private bySession<Result>(
    viewer: Viewer,
    work: (change: Change, step?: Step) => Promise<Result>,
  ): Promise<Result> {
    const { secondFactorRule } = this.parts;
    const withStep: Work<Result> = async (change) =>
      work(change, await secondFactorRule.stepOf(change.account, viewer.session, change.transaction));
    return this.run(viewer.id, viewer.id, viewer.caller, withStep, async (account) => {
      if (!account || account.disabled) throw new UnauthenticatedError();
      if (!admits(account, viewer.session.jti, viewer.signedInAtMs)) throw new UnauthenticatedError();
      await this.requireLive(viewer);
      return account;
    });
  }

  /** The request may have waited for the very change that ended its session. */
  private async requireLive({ session }: Viewer): Promise<void> {
    if (!(await this.parts.sessions.isLive(session))) throw new UnauthenticatedError();
  }

  private async run<Result>(
    userId: string,
    actorId: string,
    caller: Caller,
    work: Work<Result>,
    admit: (account: StoredUser | undefined, transaction: Database) => Promise<StoredUser>,
  ): Promise<Result> {
    const { settings, database, sessions, audit, mailer, limits, limiter, webhooks } = this.parts;
    const notices: [NoticeName, NoticeDetails | undefined][] = [];
    const announced = new Set<WebhookType>();
    let updated: StoredUser | undefined;

    const { account, result } = await database.transaction().execute(async (transaction) => {
      const account = await admit(await lockAccount(transaction, "id", userId), transaction);
      const update: Change["update"] = async (values) => {
        const query = transaction.updateTable("users").set(values).where("id", "=", userId);
        updated = await query.returning(STORED_COLUMNS).executeTakeFirstOrThrow();
        return updated;
      };
      const endSessions = async (spared?: Session): Promise<number> => {
        await update({ sessionsFromMs: Date.now() + 1, sparedJti: spared?.jti ?? null });
        return sessions.endAll(userId, spared);
      };
      const result = await work({
        account,
        transaction,
        update,
        endSessions,
        async endOtherSessions(viewer, ofNewToken) {
          if (viewer.cameByCookie) {
            const issued = await sessions.replaceToken(
              { ...viewer.session, ...ofNewToken },
              viewer.signedInAtMs,
            );
            // At once: the old token is dead even if the rest of the change fails.
            keepInCookie(caller, issued);
            viewer.session = issued.session;
          }
          return endSessions(viewer.session);
        },
        record: (type, detail) => audit.record({ type, userId, actorId, caller, detail }, transaction),
        announce: (type) => announced.add(type),
        notify: (name, details) => notices.push([name, details]),
      });
      for (const type of webhooksOfChange(account, updated ?? account)) announced.add(type);
      for (const type of announced) await webhooks.add(type, updated ?? account, transaction);
      return { account, result };
    });
    if ([...announced].some((type) => webhooks.isWanted(type))) webhooks.emit("committed");

    const isOwner = actorId === userId;
    // An intruder must not choose a language in which the owner cannot read the warning.
    const language = account.language ?? caller.language;
    const owner = { to: account.email, language, languageTag: account.kagibanLanguageTag ?? language };
    const { email } = updated ?? account;
    const passwordsAreOff = !settings.SIGNIN_METHODS.includes("password");
    const facts = {
      at: new Date(Date.now()),
      ipAddress: isOwner ? caller.ipAddress : null,
      email,
      passwordsAreOff,
    };
    for (const [name, details] of notices) {
      // Without a bound, an intruder could use up the SMTP account's quota, and no reset code would get out.
      if (!(await limiter.hasRoomFor(limits.onNotice(name, account.email)))) continue;
      const alsoFor = isOwner ? readerOf(caller) : undefined;
      await mailer.notify(name, { ...owner, alsoFor }, { ...facts, ...details });
    }
    return result;
  }
}

export function lockAccount(
  transaction: Database,
  column: "id" | "email",
  value: string,
): Promise<StoredUser | undefined> {
  return readStored(transaction, column, value, "for no key update");
}

/** Without the rest of the account, to be kept in a challenge. */
export function proofOf({ id, credentialsVersion }: Proof): Proof {
  return { id, credentialsVersion };
}

export function holds(proof: Proof, account: Proof): boolean {
  return proof.id === account.id && proof.credentialsVersion === account.credentialsVersion;
}
