import DataLoader from "dataloader";
import { CompiledQuery } from "kysely";
import { type Database, PREPARED } from "../../platform/storage/database/tables.js";
import type { SessionCutoff, Standing, User, UserWithProfile } from "./user.js";

// Each list of columns goes on from the one before. PostgreSQL writes arrays of texts faster than it writes
// objects or mixed arrays, and a null is the fastest thing to read.
const STANDING = `id::text, nullif(sessions_from_ms, 0)::text, spared_jti, array_to_json(nullif(roles, '{}'))::text,
  nullif(disabled, false)::text, nullif(totp_seed is not null, false)::text`;
const USER = `${STANDING}, email, family_name, first_name, family_name_kana, first_name_kana,
  floor(extract(epoch from created_at) * 1000)::text, nullif(password_hash is null, false)::text,
  nullif(cardinality(recovery_hashes), 0)::text`;
const WITH_PROFILE = `${USER}, kagiban_profile::text`;

type Row = [
  id: string,
  sessionsFromMs: string | null,
  sparedJti: string | null,
  rolesJson: string | null,
  disabled: "true" | null,
  totpEnabled: "true" | null,
  email: string,
  familyName: string,
  firstName: string,
  familyNameKana: string | null,
  firstNameKana: string | null,
  createdAtMs: string,
  lacksPassword: "true" | null,
  recoveryCodesLeft: string | null,
  profileJson: string | null,
];

/** Repeats count. Each of the 1,000 references that a gateway may send asks for its user and for the viewer. */
const MAX_BATCH_SIZE = 2500;

export interface LoadedUser<Shown = User> extends SessionCutoff {
  user: Shown;
}

export type UserLoader<Shown = User> = DataLoader<string, LoadedUser<Shown> | undefined>;

export function createStandingLoader(database: Database): UserLoader<Standing> {
  return createLoader(database, STANDING, toStanding);
}

export function createUserLoader(database: Database): UserLoader {
  return createLoader(database, USER, toUser);
}

export function createProfileLoader(database: Database): UserLoader<UserWithProfile> {
  return createLoader(database, WITH_PROFILE, (row) => ({
    ...toUser(row),
    profile: JSON.parse(row[14] ?? "{}"),
  }));
}

/** One loader serves all requests, so that those in flight share a query. It caches nothing. */
function createLoader<Shown>(
  database: Database,
  columns: string,
  show: (row: Row) => Shown,
): UserLoader<Shown> {
  const bare = database.withoutPlugins();
  // One JSON value is read far faster than rows are. A cast from `text` would parse the ids again for each row of a scan.
  const select = `${PREPARED} select json_agg(array[${columns}]) as users from users where id = any($1::uuid[])`;
  return new DataLoader(
    async (ids) => {
      const query = CompiledQuery.raw(select, [`{${[...new Set(ids)].join()}}`]);
      const { rows } = await bare.executeQuery<{ users: Row[] | null }>(query);
      const byId = new Map<string, LoadedUser<Shown>>();
      for (const row of rows[0]?.users ?? [])
        byId.set(row[0], { user: show(row), sessionsFromMs: Number(row[1]), sparedJti: row[2] });
      return ids.map((id) => byId.get(id));
    },
    { cache: false, maxBatchSize: MAX_BATCH_SIZE, batchScheduleFn: (dispatch) => setImmediate(dispatch) },
  );
}

function toStanding(row: Row): Standing {
  return {
    id: row[0],
    roles: row[3] ? JSON.parse(row[3]) : [],
    disabled: row[4] !== null,
    totpEnabled: row[5] !== null,
  };
}

function toUser(row: Row): User {
  const { id, roles, disabled, totpEnabled } = toStanding(row);
  return {
    id,
    email: row[6],
    familyName: row[7],
    firstName: row[8],
    familyNameKana: row[9],
    firstNameKana: row[10],
    roles,
    createdAt: new Date(Number(row[11])),
    disabled,
    hasPassword: row[12] === null,
    totpEnabled,
    recoveryCodesLeft: Number(row[13]),
  };
}
