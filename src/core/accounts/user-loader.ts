import DataLoader from "dataloader";
import { CompiledQuery } from "kysely";
import { type Database, PREPARED } from "../../platform/storage/database/tables.js";
import type { SessionCutoff, User } from "./user.js";

/** One JSON value is read far faster than rows are. */
export const SELECT_USERS = `${PREPARED}
  select json_agg(found) as users from (
    select shown as "user", sessions_from_ms as "sessionsFromMs", spared_jti as "sparedJti"
    from users, lateral (
      select id, email, family_name as "familyName", first_name as "firstName",
        family_name_kana as "familyNameKana", first_name_kana as "firstNameKana", roles,
        floor(extract(epoch from created_at) * 1000) as "createdAt", disabled,
        password_hash is not null as "hasPassword",
        totp_seed is not null as "totpEnabled", cardinality(recovery_hashes) as "recoveryCodesLeft"
    ) as shown
    where users.id = any($1::text::uuid[])
  ) as found`;

export interface LoadedUser extends SessionCutoff {
  user: User;
}

export type UserLoader = DataLoader<string, LoadedUser | undefined>;

/** One loader serves all requests, so that those in flight share a query. It caches nothing. */
export function createUserLoader(database: Database): UserLoader {
  const bare = database.withoutPlugins();
  return new DataLoader(
    async (ids) => {
      const query = CompiledQuery.raw(SELECT_USERS, [`{${ids.join()}}`]);
      const { rows } = await bare.executeQuery<{ users: LoadedUser[] | null }>(query);
      const byId = new Map<string, LoadedUser>();
      for (const loaded of rows[0]?.users ?? []) {
        // JSON has it in milliseconds.
        loaded.user.createdAt = new Date(loaded.user.createdAt);
        byId.set(loaded.user.id, loaded);
      }
      return ids.map((id) => byId.get(id));
    },
    { cache: false, maxBatchSize: 1000, batchScheduleFn: (dispatch) => setImmediate(dispatch) },
  );
}
