import type { Caller } from "../../base/caller.js";
import { UnauthenticatedError } from "../../base/errors/api-errors.js";
import type { Logger } from "../../base/logging/logger.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { bearerTokenOf } from "../sessions/viewer.js";
import type { ServiceKey } from "./actor.js";
import { hashOfKey, KEY_PREFIX } from "./key-text.js";

/** A key's last use is written at most this often. */
const LAST_USE_STEP_MS = 60_000;

const UNKNOWN_KEY = {
  en: "This service key is not known. Check that it is whole, and that it was made for this server.",
  ja: "このサービスキーは登録されていません。欠けがないことと、このサーバー用のキーであることを確認してください。",
};

/** Finds service keys. Nothing is cached, so a revocation holds from the next request on every instance. */
export class ServiceKeys {
  constructor(
    private readonly database: Database,
    private readonly logger: Logger,
  ) {}

  /** The key in an `Authorization` header. It also finds a revoked one, for the log, and throws for an unknown one. */
  async identify(authorization: string, caller: Caller): Promise<ServiceKey | undefined> {
    const text = bearerTokenOf(authorization);
    if (!text?.startsWith(KEY_PREFIX)) return undefined;
    const keyHash = hashOfKey(text);
    if (!keyHash) throw new UnauthenticatedError(UNKNOWN_KEY);
    const stored = await this.database
      .selectFrom("kagibanServiceKeys")
      .selectAll()
      .where("keyHash", "=", keyHash)
      .executeTakeFirst();
    if (!stored) throw new UnauthenticatedError(UNKNOWN_KEY);
    const { id, name, isReadOnly, lastUsedAt, revokedAt } = stored;
    if (!revokedAt) await this.noteUse(id, lastUsedAt);
    return { id, name, isReadOnly, isRevoked: revokedAt !== null, caller };
  }

  /** By id. Revoked keys are among them, and the ids of users are passed over. */
  async namesOf(ids: readonly (string | null)[]): Promise<Map<string | null, string>> {
    const wanted = [...new Set(ids.filter((id) => id !== null))];
    if (wanted.length === 0) return new Map();
    const query = this.database.selectFrom("kagibanServiceKeys").select(["id", "name"]);
    return new Map((await query.where("id", "in", wanted).execute()).map(({ id, name }) => [id, name]));
  }

  /** A database that can only be read must not stop a key from reading. */
  private async noteUse(id: string, lastUsedAt: Date | null): Promise<void> {
    const nowMs = Date.now();
    if (lastUsedAt && Math.abs(nowMs - lastUsedAt.getTime()) < LAST_USE_STEP_MS) return;
    await this.database
      .updateTable("kagibanServiceKeys")
      .set({ lastUsedAt: new Date(nowMs) })
      .where("id", "=", id)
      .where("lastUsedAt", "is not distinct from", lastUsedAt)
      .execute()
      .catch((error: unknown) => this.logger.warn({ error }, "could not note a service key's use"));
  }
}
