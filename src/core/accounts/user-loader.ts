import DataLoader from "dataloader";
import { CompiledQuery } from "kysely";
import { type Database, PREPARED } from "../../platform/storage/database/tables.js";
import type { SessionCutoff, User, UserWithProfile } from "./user.js";

/** One JSON value is read far faster than rows are. A cast from `text` would parse the ids again for each row of a scan. */
const selectUsers = (moreColumns = ""): string => `${PREPARED}
  select json_agg(found) as users from (
    select shown as "user", sessions_from_ms as "sessionsFromMs", spared_jti as "sparedJti"
    from users, lateral (
      select id, email, family_name as "familyName", first_name as "firstName",
        family_name_kana as "familyNameKana", first_name_kana as "firstNameKana", roles,
        floor(extract(epoch from created_at) * 1000) as "createdAt", disabled,
        password_hash is not null as "hasPassword",
        totp_seed is not null as "totpEnabled", cardinality(recovery_hashes) as "recoveryCodesLeft"${moreColumns}
    ) as shown
    where users.id = any($1::uuid[])
  ) as found`;

export const SELECT_USERS: string = selectUsers();
const SELECT_WITH_PROFILES = selectUsers(", coalesce(kagiban_profile, '{}')::json as profile");

/** Repeats count. Each of the 1,000 references that a gateway may send asks for its user and for the viewer. */
const MAX_BATCH_SIZE = 2500;

export interface LoadedUser<Shown extends User = User> extends SessionCutoff {
  user: Shown;
}

export type UserLoader<Shown extends User = User> = DataLoader<string, LoadedUser<Shown> | undefined>;

export function createUserLoader(database: Database): UserLoader {
  return createLoader(database, SELECT_USERS);
}

export function createProfileLoader(database: Database): UserLoader<UserWithProfile> {
  return createLoader(database, SELECT_WITH_PROFILES);
}

/** One loader serves all requests, so that those in flight share a query. It caches nothing. */
function createLoader<Shown extends User>(database: Database, select: string): UserLoader<Shown> {
  const bare = database.withoutPlugins();
  return new DataLoader(
    async (ids) => {
      const query = CompiledQuery.raw(select, [`{${[...new Set(ids)].join()}}`]);
      const { rows } = await bare.executeQuery<{ users: LoadedUser<Shown>[] | null }>(query);
      const byId = new Map<string, LoadedUser<Shown>>();
      for (const loaded of rows[0]?.users ?? []) {
        // JSON has it in milliseconds.
        loaded.user.createdAt = new Date(loaded.user.createdAt);
        byId.set(loaded.user.id, loaded);
      }
      return ids.map((id) => byId.get(id));
    },
    { cache: false, maxBatchSize: MAX_BATCH_SIZE, batchScheduleFn: (dispatch) => setImmediate(dispatch) },
  );
}
