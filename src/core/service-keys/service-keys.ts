import type { Caller } from "../../base/caller.js";
import type { Logger } from "../../base/logging/logger.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { bearerTokenOf } from "../sessions/viewer.js";
import type { ServiceKey } from "./actor.js";
import { hashOfKey } from "./key-text.js";

/** A key's last use is written at most this often. */
const LAST_USE_STEP_MS = 60_000;

/** Finds service keys. Nothing is cached, so a revocation holds from the next request on every instance. */
export class ServiceKeys {
  constructor(
    private readonly database: Database,
    private readonly logger: Logger,
  ) {}

  /** The key in an `Authorization` header. It also finds a revoked one, for the log. */
  async identify(authorization: string, caller: Caller): Promise<ServiceKey | undefined> {
    const keyHash = hashOfKey(bearerTokenOf(authorization) ?? "");
    if (!keyHash) return undefined;
    const stored = await this.database
      .selectFrom("kagibanServiceKeys")
      .selectAll()
      .where("keyHash", "=", keyHash)
      .executeTakeFirst();
    if (!stored) return undefined;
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
