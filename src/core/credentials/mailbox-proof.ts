import type { Caller } from "../../base/caller.js";
import { AccountDisabledError, CodeExpiredError } from "../../base/errors/api-errors.js";
import type { AccountChanges, Change, Proof } from "../accounts/account-changes.js";
import { mailboxVersionOf, readStored, type StoredUser } from "../accounts/stored-user.js";
import type { Identities } from "../identities/identities.js";
import type { KnownNetworks } from "../limits/known-networks.js";
import type { SecondFactorRule } from "../sessions/second-factor-rule.js";
import { removeAllPasskeys } from "./passkey-store.js";

interface Parts {
  changes: AccountChanges;
  identities: Identities;
  networks: KnownNetworks;
  secondFactorRule: SecondFactorRule;
}

/** The account when a code was mailed to it. Release 0.1.0 leaves out `passwordChanges`. */
export type MailedProof = Proof & { passwordChanges?: number };

export function mailedProofOf({ id, credentialsVersion, passwordChanges }: StoredUser): MailedProof {
  return { id, credentialsVersion, passwordChanges };
}

/** A reset or a new email address voids such a code. `changePassword` does not: an intruder can call it. */
export function isSameMailbox(proof: MailedProof, account: StoredUser): boolean {
  return mailboxVersionOf({ ...account, ...proof }) === mailboxVersionOf(account);
}

/** Gives an account to whoever has shown, without a session, that they read its mail. */
export class MailboxProof {
  constructor(private readonly parts: Parts) {}

  /**
   * It removes whatever an intruder may have added, but never TOTP or a compulsory second factor. The first proof
   * of an address spares no identity: whoever had the account before may have been a stranger.
   */
  async handOver(change: Change, passwordHash: string | null): Promise<void> {
    const { secondFactorRule, identities, networks } = this.parts;
    const { account } = change;
    await change.update({ passwordHash, credentialsVersion: account.credentialsVersion + 1 });
    const hadPasskeys = !secondFactorRule.covers(account) && (await removeAllPasskeys(change));
    if (account.kagibanUnproved) {
      const hadIdentities = await identities.removeAll(change);
      // The next sign-in chooses the language of notices anew.
      await change.update({ kagibanUnproved: null, language: null, kagibanLanguageTag: null });
      await change.record("EMAIL_PROVED");
      // The notice of a reset tells of the password and the passkeys.
      if (hadIdentities || (!passwordHash && (account.hasPassword || hadPasskeys)))
        change.notify("emailProved", { secondFactorRequired: secondFactorRule.covers(account) });
    } else {
      await identities.removeForeign(change);
    }
    await change.endSessions();
    await networks.forget(account.email);
  }

  /**
   * For a right code that signs in; returns the account as it then is. This comes before the second factor, which
   * may be a stranger's, and must not keep that stranger in.
   */
  async beforeSignin(user: StoredUser, caller: Caller): Promise<StoredUser> {
    if (!user.kagibanUnproved || user.disabled) return user;
    const outdated = (): Error => new CodeExpiredError();
    return this.parts.changes.byStranger(user.id, caller, outdated, async (change) => {
      if (!change.account.kagibanUnproved || !isSameMailbox(user, change.account)) throw outdated();
      if (change.account.disabled) throw new AccountDisabledError();
      await this.handOver(change, null);
      return (await readStored(change.transaction, "id", user.id)) as StoredUser;
    });
  }
}
