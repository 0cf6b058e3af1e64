import type { Caller } from "../../base/caller.js";
import { AccountDisabledError, InvalidCredentialsError } from "../../base/errors/api-errors.js";
import { acceptFields } from "../../base/input/fault.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Database } from "../../platform/storage/database/tables.js";
import type { Change } from "../accounts/account-changes.js";
import type { AuditLog } from "../audit/audit-log.js";
import { Ceremonies, type Ceremony, type CeremonyParts } from "./ceremonies.js";
import type { Credential } from "./entrance.js";
import { parseAssertion } from "./passkey-json.js";
import { requireMethod } from "./ways-in.js";
import type { WebAuthn } from "./webauthn.js";

interface Parts extends CeremonyParts {
  settings: Settings;
  database: Database;
  webauthn: WebAuthn;
  audit: AuditLog;
}

export interface PasskeyAnswer {
  challengeId: string;
  credential: unknown;
}

function refusal(): Error {
  return new InvalidCredentialsError({
    en: "This passkey was not accepted. It may have been removed from its account.",
    ja: "このパスキーは使用できません。アカウントから削除された可能性があります。",
  });
}

/** Checks a passkey. The authenticator says whose it is, so no address is asked for and none can be probed. */
export class PasskeyCheck {
  private readonly ceremonies: Ceremonies<object>;

  constructor(private readonly parts: Parts) {
    this.ceremonies = new Ceremonies("passkey-signin", parts);
  }

  async begin(caller: Caller): Promise<Ceremony> {
    requireMethod(this.parts.settings, "passkey");
    return this.ceremonies.begin(await this.parts.webauthn.requestOptions(), {}, caller);
  }

  /** With `ownerId`, only that user's passkeys count. */
  async verify(answer: PasskeyAnswer, caller: Caller, ownerId?: string): Promise<Credential> {
    const { settings, database, webauthn, audit } = this.parts;
    requireMethod(settings, "passkey");
    const { credential } = acceptFields({ credential: parseAssertion(answer.credential) });
    const { challenge } = await this.ceremonies.take(answer.challengeId);
    const key = await database
      .selectFrom("passkeys")
      .innerJoin("users", "users.id", "passkeys.userId")
      .selectAll("passkeys")
      .select(["users.credentialsVersion", "users.disabled"])
      .where("credentialId", "=", credential.id)
      .$if(ownerId !== undefined, (query) => query.where("userId", "=", ownerId ?? null))
      .executeTakeFirst();
    const counter = key && (await webauthn.verifyAssertion(credential, challenge, key));

    if (!key || counter === undefined || key.disabled) {
      const [detail, error] =
        counter === undefined ? ["passkey", refusal()] : ["account disabled", new AccountDisabledError()];
      const userId = key?.userId ?? ownerId ?? null;
      await audit.recordBounded({ type: "SIGNIN_FAILED", userId, actorId: null, caller, detail });
      throw error;
    }
    const proof = { id: key.userId, credentialsVersion: key.credentialsVersion };
    return {
      proof,
      method: "passkey",
      factors: 2,
      outdated: refusal,
      spend: (change) => markUsed(change, key.id, counter),
    };
  }
}

/** Refuses if the passkey was removed meanwhile, or a copy of it got ahead. Synced passkeys always count 0. */
async function markUsed({ transaction }: Change, id: string, counter: number): Promise<undefined> {
  const used = await transaction
    .updateTable("passkeys")
    .set({ counter, lastUsedAt: new Date(Date.now()) })
    .where("id", "=", id)
    .where("counter", "<", Math.max(counter, 1))
    .returning("id")
    .executeTakeFirst();
  if (!used) throw refusal();
}
