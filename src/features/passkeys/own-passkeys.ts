import { v7 as uuidv7 } from "uuid";
import {
  BadInputError,
  CodeExpiredError,
  ForbiddenError,
  NotFoundError,
} from "../../base/errors/api-errors.js";
import { acceptFields, Fault } from "../../base/input/fault.js";
import { parseId } from "../../base/input/id.js";
import { parseName } from "../../base/input/name.js";
import type { Settings } from "../../base/settings/settings.js";
import {
  type AccountChanges,
  type Change,
  holds,
  type Proof,
  proofOf,
} from "../../core/accounts/account-changes.js";
import { Ceremonies, type Ceremony, type CeremonyParts } from "../../core/credentials/ceremonies.js";
import type { PasskeyAnswer } from "../../core/credentials/passkey-check.js";
import { parseCreation } from "../../core/credentials/passkey-json.js";
import { listPasskeys, PASSKEY_COLUMNS, type Passkey } from "../../core/credentials/passkey-store.js";
import { requireMethod, type WaysIn } from "../../core/credentials/ways-in.js";
import type { WebAuthn } from "../../core/credentials/webauthn.js";
import type { SecondFactorRule } from "../../core/sessions/second-factor-rule.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { Database } from "../../platform/storage/database/tables.js";

const MAX_PASSKEYS = 20;

const ADDED_ALREADY = new Fault("PASSKEY_REFUSED", {
  en: "This passkey has been added already.",
  ja: "このパスキーはすでに登録されています。",
});

interface Parts extends CeremonyParts {
  settings: Settings;
  ways: WaysIn;
  secondFactorRule: SecondFactorRule;
  database: Database;
  webauthn: WebAuthn;
  changes: AccountChanges;
}

/** What users do with their own passkeys. */
export class OwnPasskeys {
  private readonly ceremonies: Ceremonies<{ proof: Proof }>;

  constructor(private readonly parts: Parts) {
    this.ceremonies = new Ceremonies("passkey-setup", parts);
  }

  list(viewer: Viewer): Promise<Passkey[]> {
    return listPasskeys(this.parts.database, viewer.id);
  }

  async begin(viewer: Viewer): Promise<Ceremony> {
    requireMethod(this.parts.settings, "passkey");
    const { account, existing } = await this.parts.changes.bySetup(viewer, async (change) => ({
      account: change.account,
      existing: await requireRoom(change),
    }));
    const options = await this.parts.webauthn.creationOptions(account, existing);
    return this.ceremonies.begin(options, { proof: proofOf(account) }, viewer.caller);
  }

  async confirm(viewer: Viewer, typed: PasskeyAnswer & { name: string }): Promise<Passkey> {
    requireMethod(this.parts.settings, "passkey");
    // Before the challenge is taken: the device has stored the passkey, so a refused name must not lose it.
    const { name, credential } = acceptFields({
      name: parseName(typed.name),
      credential: parseCreation(typed.credential),
    });
    const { proof, challenge } = await this.ceremonies.take(typed.challengeId);
    const { credential: key } = acceptFields({
      credential: await this.parts.webauthn.verifyCreation(credential, challenge),
    });

    return this.parts.changes.byEnrolment(viewer, async (change) => {
      if (!holds(proof, change.account)) throw new CodeExpiredError();
      await requireRoom(change);
      const added = await change.transaction
        .insertInto("passkeys")
        .values({ ...key, id: uuidv7(), userId: viewer.id, name })
        .onConflict((conflict) => conflict.doNothing())
        .returning(PASSKEY_COLUMNS)
        .executeTakeFirst();
      if (!added) throw new BadInputError([{ field: "credential", ...ADDED_ALREADY }]);
      await change.record("PASSKEY_ADDED", name);
      change.notify("passkeyAdded");
      return added;
    });
  }

  async rename(viewer: Viewer, typedId: string, typedName: string): Promise<Passkey> {
    const { changes, limits, limiter } = this.parts;
    const { name } = acceptFields({ name: parseName(typedName) });
    // Each sends a mail, and costs its caller nothing.
    return limiter.spend(limits.onRename(viewer.id), () =>
      changes.byOwner(viewer, async (change) => {
        const passkey = await findOwn(change, typedId);
        if (passkey.name === name) return passkey;
        await change.transaction.updateTable("passkeys").set({ name }).where("id", "=", passkey.id).execute();
        await change.record("PASSKEY_RENAMED", name);
        change.notify("passkeyRenamed");
        return { ...passkey, name };
      }),
    );
  }

  remove(viewer: Viewer, typedId: string): Promise<void> {
    const { settings, changes, ways, secondFactorRule } = this.parts;
    return changes.byOwner(viewer, async (change) => {
      const { id, name } = await findOwn(change, typedId);
      await change.transaction.deleteFrom("passkeys").where("id", "=", id).execute();
      await secondFactorRule.requireFactorLeft(change.account, change.transaction);
      if (settings.SIGNIN_METHODS.includes("passkey")) await ways.requireOneLeft(change);
      await change.record("PASSKEY_REMOVED", name);
      change.notify("passkeyRemoved");
    });
  }
}

async function findOwn({ account, transaction }: Change, typedId: string): Promise<Passkey> {
  const passkey = (await listPasskeys(transaction, account.id)).find(({ id }) => id === parseId(typedId));
  if (!passkey) throw new NotFoundError({ en: "passkey", ja: "パスキー" });
  return passkey;
}

/** Returns the passkeys that are there. */
async function requireRoom({ account, transaction }: Change): Promise<{ credentialId: string }[]> {
  const existing = await listPasskeys(transaction, account.id);
  if (existing.length < MAX_PASSKEYS) return existing;
  throw new ForbiddenError({
    en: `An account can have ${MAX_PASSKEYS} passkeys. Remove one first.`,
    ja: `パスキーは${MAX_PASSKEYS}個まで登録できます。先にどれかを削除してください。`,
  });
}
