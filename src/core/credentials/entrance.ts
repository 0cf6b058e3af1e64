import type { Caller } from "../../base/caller.js";
import { UnauthenticatedError } from "../../base/errors/api-errors.js";
import type { AccountChanges, Change, Proof } from "../accounts/account-changes.js";
import type { User } from "../accounts/users.js";
import type { KnownNetworks } from "../limits/known-networks.js";
import type { SecondFactorRule } from "../sessions/second-factor-rule.js";
import { type IssuedToken, keepInCookie, type Sessions } from "../sessions/sessions.js";
import type { Session, SessionOptions, Strength } from "../sessions/tokens.js";

export interface SignedIn extends IssuedToken {
  /** With the strength of the new session, which no later field of the request can know. */
  account: User & { session: Strength };
  deviceToken: string;
}

/** The session to start: a new one as it was asked for, or one like the session that it replaces. */
export interface Wish {
  options?: SessionOptions;
  replaces?: Session;
}

/** What someone has shown to get in. */
export interface Credential {
  proof: Proof;
  /** For the audit log, such as "password" or "provider google and totp". */
  method: string;
  /** A passkey that verified its user is two. */
  factors: 1 | 2;
  /** The account was made just now, so its owner needs no notice of a new sign-in. */
  isSignup?: boolean;
  /** The refusal if the account has changed since. */
  outdated(): Error;
  /** Uses up what works only once. It may return the account as that left it. */
  spend?(change: Change): Promise<User | undefined>;
}

interface Parts {
  changes: AccountChanges;
  sessions: Sessions;
  networks: KnownNetworks;
  secondFactorRule: SecondFactorRule;
}

/** The last step of every way into an account. */
export class Entrance {
  constructor(private readonly parts: Parts) {}

  async letIn(credential: Credential, caller: Caller, { options, replaces }: Wish): Promise<SignedIn> {
    const { changes, sessions, networks } = this.parts;
    const { proof, method, outdated, isSignup } = credential;
    const signedIn = await changes.byProof(proof, caller, outdated, async (change) => {
      const { id, email, language, sessionsFromMs } = change.account;
      const strength = await this.strengthOf(credential, change);
      if (replaces && !(await sessions.isLive(replaces))) throw new UnauthenticatedError();

      const account = (await credential.spend?.(change)) ?? change.account;
      if (!language) {
        // Whoever first signs in to an imported account may be an intruder, who must not choose its tag.
        const kagibanLanguageTag = isSignup ? caller.languageTag() : null;
        await change.update({ language: caller.language, kagibanLanguageTag });
      }
      // A clock that ran ahead has ended the earlier sessions, and must not end this one.
      if (sessionsFromMs > Date.now()) await change.update({ sessionsFromMs: Date.now() });
      await change.record(replaces ? "REAUTHENTICATED" : "SIGNED_IN", method);
      if (!replaces) change.announce("session.created");
      const token = await sessions.start(id, caller, { ...(replaces ?? options), strength }, replaces);
      const { wasKnown, deviceToken } = await networks.remember(email, caller);
      if (!wasKnown && !isSignup) change.notify("newSignin");
      return { ...token, account: { ...account, session: { strength } }, deviceToken };
    });
    if (signedIn.session.cookie) {
      keepInCookie(caller, signedIn);
      caller.cookies.keepDevice(signedIn.deviceToken);
    }
    return signedIn;
  }

  private async strengthOf(
    credential: Credential,
    { account, transaction }: Change,
  ): Promise<Strength["strength"]> {
    const { secondFactorRule } = this.parts;
    if (credential.factors === 2) return "two factors";
    // A second factor became necessary while the first was being checked.
    if ((await secondFactorRule.factorsAskedOf(account, transaction)).length > 0) throw credential.outdated();
    return secondFactorRule.covers(account) ? "set-up only" : undefined;
  }
}
