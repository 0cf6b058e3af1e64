import { acceptFields } from "../../base/input/fault.js";
import { parseId } from "../../base/input/id.js";
import { ADMIN, parseRoles } from "../../base/input/roles.js";
import type { AccountChanges, Change } from "../../core/accounts/account-changes.js";
import type { Erasure } from "../../core/accounts/erasure.js";
import { requireAnotherAdmin } from "../../core/accounts/last-admin.js";
import { nextCredentialsVersion } from "../../core/accounts/stored-user.js";
import type { Users } from "../../core/accounts/users.js";
import { removeAllPasskeys } from "../../core/credentials/passkey-store.js";
import { NO_SECOND_FACTOR } from "../../core/credentials/totp.js";
import type { KnownNetworks } from "../../core/limits/known-networks.js";
import type { Limits } from "../../core/limits/limits.js";
import { type Actor, isKey } from "../../core/service-keys/actor.js";
import { requireMayGrant } from "../../core/service-keys/bounds.js";
import type { SecondFactorRule } from "../../core/sessions/second-factor-rule.js";
import type { SessionDetails, Sessions } from "../../core/sessions/sessions.js";
import type { Viewer } from "../../core/sessions/viewer.js";

interface Parts {
  changes: AccountChanges;
  networks: KnownNetworks;
  erasure: Erasure;
  limits: Limits;
  sessions: Sessions;
  users: Users;
  secondFactorRule: SecondFactorRule;
}

/** What admins do to accounts. Each is idempotent: disabling a disabled user succeeds, and records nothing. */
export class Administration {
  constructor(private readonly parts: Parts) {}

  async listSessions(admin: Actor, typedId: string): Promise<SessionDetails[]> {
    const id = parseId(typedId);
    const loaded = id && (await this.parts.users.load(id));
    if (!loaded || loaded.user.disabled) return [];
    return this.parts.sessions.list(loaded.user.id, loaded, isKey(admin) ? undefined : admin.session);
  }

  disable(admin: Actor, id: string): Promise<void> {
    return this.parts.changes.byAdmin(admin, id, async (change) => {
      const { account, transaction, update, record } = change;
      await requireAnotherAdmin(account, transaction);
      if (!account.disabled) {
        await update({ disabled: true });
        await record("ACCOUNT_DISABLED");
      }
      await this.shutOut(change);
    });
  }

  enable(admin: Actor, id: string): Promise<void> {
    return this.parts.changes.byAdmin(admin, id, async (change) => {
      if (!change.account.disabled) return;
      // Release 0.1.0 leaves no cutoff when it disables, and Redis may have brought a session back since.
      await change.endSessions();
      await change.update({ disabled: false });
      await change.record("ACCOUNT_ENABLED");
    });
  }

  delete(admin: Actor, id: string): Promise<void> {
    return this.parts.changes.byAdmin(admin, id, (change) => this.parts.erasure.erase(change, admin));
  }

  async setRoles(admin: Actor, id: string, typedRoles: readonly string[]): Promise<void> {
    const { roles } = acceptFields({ roles: parseRoles(typedRoles) });
    requireMayGrant(admin, roles);
    await this.parts.changes.byAdmin(admin, id, async ({ account, transaction, update, record }) => {
      if (roles.join() === account.roles.join()) return;
      if (!roles.includes(ADMIN)) await requireAnotherAdmin(account, transaction);
      await update({ roles });
      await record("ROLES_CHANGED", roles.join());
    });
  }

  revokeSessions(admin: Actor, id: string): Promise<void> {
    return this.parts.changes.byAdmin(admin, id, async (change) => {
      const ended = await this.shutOut(change);
      if (ended > 0) await change.record("SESSIONS_REVOKED", String(ended));
    });
  }

  clearSecondFactor(admin: Viewer, id: string): Promise<void> {
    return this.parts.changes.byAdmin(admin, id, async (change) => {
      const secondFactorRequired = this.parts.secondFactorRule.covers(change.account);
      const hadPasskeys = secondFactorRequired && (await removeAllPasskeys(change));
      if (!change.account.totpEnabled && !hadPasskeys) return;
      await change.update({
        ...NO_SECOND_FACTOR,
        ...(secondFactorRequired && nextCredentialsVersion(change.account)),
      });
      await change.record("SECOND_FACTOR_CLEARED");
      // Any session could now set up a factor of its own, also the one on the phone that was lost.
      if (secondFactorRequired) await change.endSessions();
      change.notify("secondFactorCleared", { secondFactorRequired });
    });
  }

  /** The waits are kept by network, so we cannot tell whether there was one. Each call is recorded. */
  liftSigninWait(admin: Viewer, id: string): Promise<void> {
    return this.parts.changes.byAdmin(admin, id, async ({ account, record }) => {
      await record("SIGNIN_WAIT_LIFTED");
      await this.parts.limits.liftAllWaits(account);
    });
  }

  /** Returns how many sessions it ended. */
  private async shutOut(change: Change): Promise<number> {
    const ended = await change.endSessions();
    await this.parts.networks.forget(change.account.email);
    return ended;
  }
}
