import { UnauthenticatedError } from "../../base/errors/api-errors.js";
import { acceptFields } from "../../base/input/fault.js";
import { parseKana, parseNames } from "../../base/input/name.js";
import { type Profile, toStoredProfile } from "../../base/input/profile.js";
import type { AccountChanges } from "../../core/accounts/account-changes.js";
import type { Erasure } from "../../core/accounts/erasure.js";
import type { ExternalIds } from "../../core/accounts/external-ids.js";
import { checkProfile, type ProfileSchema } from "../../core/accounts/profile-schema.js";
import { searchKeysOf } from "../../core/accounts/search-key.js";
import type { NamesWithKana, User, Users } from "../../core/accounts/users.js";
import { type AuditLog, asSeenBy } from "../../core/audit/audit-log.js";
import { listPasskeys } from "../../core/credentials/passkey-store.js";
import type { Identities } from "../../core/identities/identities.js";
import type { Limiter } from "../../core/limits/limiter.js";
import type { Limits } from "../../core/limits/limits.js";
import type { Sessions } from "../../core/sessions/sessions.js";
import { dropCookie, type Viewer } from "../../core/sessions/viewer.js";
import type { Database } from "../../platform/storage/database/tables.js";

interface Parts {
  database: Database;
  users: Users;
  sessions: Sessions;
  changes: AccountChanges;
  erasure: Erasure;
  externalIds: ExternalIds;
  identities: Identities;
  audit: AuditLog;
  limits: Limits;
  limiter: Limiter;
  profileSchema?: ProfileSchema;
}

export type ProfileForm = { [Name in keyof NamesWithKana]?: string | null } & { profile?: Profile | null };

/** Editing, taking along and erasing what is stored about a user. */
export class AccountData {
  constructor(private readonly parts: Parts) {}

  async updateProfile(viewer: Viewer, form: ProfileForm): Promise<User> {
    const { id, caller } = viewer;
    const checked =
      form.profile === undefined
        ? { profile: undefined }
        : await checkProfile(form.profile, this.parts.profileSchema);
    return this.parts.changes.byOwner(viewer, async ({ account, update, announce, transaction }) => {
      const given = (name: keyof NamesWithKana): string =>
        (form[name] === undefined ? account : form)[name] ?? "";
      const { profile, ...names } = acceptFields({
        ...parseNames({ familyName: given("familyName"), firstName: given("firstName") }),
        familyNameKana: parseKana(given("familyNameKana")),
        firstNameKana: parseKana(given("firstNameKana")),
        ...checked,
      });
      const hasNewProfile = profile !== undefined && (await replaceProfile(transaction, id, profile));
      const hasNewName = Object.entries(names).some(
        ([name, value]) => account[name as keyof NamesWithKana] !== value,
      );
      if (!hasNewProfile && !hasNewName) return account;
      announce("user.updated");
      await this.parts.audit.recordBounded(
        { type: "PROFILE_UPDATED", userId: id, actorId: id, caller },
        transaction,
      );
      return hasNewName ? update({ ...names, ...searchKeysOf(names) }) : account;
    });
  }

  export(viewer: Viewer): Promise<object> {
    const { database, users, externalIds, identities, sessions, audit, limits, limiter } = this.parts;
    return limiter.spend(limits.onExport(viewer.id), async () => {
      const [account, stored] = await Promise.all([viewer.account(), users.findStored("id", viewer.id)]);
      if (!stored) throw new UnauthenticatedError();
      return {
        exportedAt: new Date(Date.now()),
        account: {
          ...account,
          language: stored.language,
          languageTag: stored.kagibanLanguageTag,
          externalId: await externalIds.of(viewer.id),
        },
        passkeys: await listPasskeys(database, viewer.id),
        identities: await identities.list(viewer.id),
        sessions: await sessions.list(viewer.id, stored, viewer.session),
        auditEvents: (await audit.listInvolving(viewer.id)).map((event) => asSeenBy(viewer.id, event)),
      };
    });
  }

  async deleteOwn(viewer: Viewer): Promise<void> {
    await this.parts.changes.byOwner(viewer, (change) => this.parts.erasure.erase(change, viewer));
    dropCookie(viewer);
  }
}

/** Returns whether it differs from the stored one. */
async function replaceProfile(transaction: Database, id: string, json: string): Promise<boolean> {
  const kagibanProfile = toStoredProfile(json);
  const { numUpdatedRows } = await transaction
    .updateTable("users")
    .set({ kagibanProfile })
    .where("id", "=", id)
    .where("kagibanProfile", "is distinct from", kagibanProfile)
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0n;
}
