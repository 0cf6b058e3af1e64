import { type RawBuilder, sql } from "kysely";
import { v7 as uuidv7 } from "uuid";
import { searchKeysOf } from "../../../core/accounts/search-key.js";
import type { Database } from "../../../platform/storage/database/tables.js";
import type { Subject, Webhooks } from "../../../platform/webhooks/webhooks.js";
import { hashKindOf } from "../hashes/hash-kind.js";
import { inBatches } from "../in-batches.js";
import type { RecordFault } from "../rows/row.js";
import type { ParsedUser } from "../values/parse-user.js";

/** `position` counts the rows of all files. The TOTP secret is sealed by now. */
export type StagedUser = Omit<ParsedUser, "totpSecret"> & {
  position: number;
  place: string;
  totpSeed: string | null;
};

/** Something to be said about a row that is not imported. */
export interface Finding extends RecordFault {
  isFault: boolean;
}

/** Any number that no other advisory lock of this database has. */
const IMPORT_LOCK = 0x6b_61_67_69;

const USER_COLUMNS = sql.raw(`
  position integer, place text, id uuid, "hasOwnId" boolean, "externalId" text collate "C", email text collate "C",
  "passwordHash" text, "hashKind" text, "totpSeed" text, "lostFactor" text, "lostIdentities" text[],
  "familyName" text, "firstName" text, "familyNameKana" text, "firstNameKana" text,
  roles text[], disabled boolean, unconfirmed boolean, "createdAt" timestamptz, readings json, "profileJson" text,
  "noticeLanguage" text,
  "searchFamilyName" text, "searchFirstName" text, "searchFamilyNameKana" text, "searchFirstNameKana" text`);
const IDENTITY_COLUMNS = sql.raw(`
  position integer, id uuid, provider text, issuer text collate "C", subject text collate "C", email text,
  "isVouched" boolean`);
const FAULT_COLUMNS = sql.raw("position integer, place text, reason text");

/**
 * A file's rows in temporary tables that end with the transaction. So the database finds the duplicates
 * and keeps the faults, the process holds one batch, and `users` is untouched until all rows are judged.
 */
export class Staging {
  private constructor(private readonly transaction: Database) {}

  static async open(transaction: Database): Promise<Staging> {
    // Two imports take turns, or each would judge its rows without seeing the other's.
    await sql`select pg_advisory_xact_lock(${sql.lit(IMPORT_LOCK)})`.execute(transaction);
    for (const table of [
      sql`import_rows (${USER_COLUMNS}, primary key (position))`,
      sql`import_identities (${IDENTITY_COLUMNS}, primary key (position, id))`,
      sql`import_left_out (${FAULT_COLUMNS}, is_fault boolean default true, has_lost_factor boolean, primary key (position))`,
    ]) {
      await sql`create temporary table ${table} on commit drop`.execute(transaction);
    }
    return new Staging(transaction);
  }

  async add(users: StagedUser[], faults: (RecordFault & { position: number })[]): Promise<void> {
    const identities = users.flatMap(({ position, identities }) =>
      identities.map((identity) => ({ ...identity, position, id: uuidv7() })),
    );
    await this.insert("import_rows", USER_COLUMNS, users.map(toRow));
    await this.insert("import_identities", IDENTITY_COLUMNS, identities);
    await this.insert("import_left_out", FAULT_COLUMNS, faults);
  }

  findings(): AsyncGenerator<Finding[]> {
    return inBatches(
      this.transaction,
      sql<Finding>`select place, is_fault, reason from import_left_out where reason is not null order by position`,
    );
  }

  /** Returns how many accounts it made. Someone who has signed up since the rows were judged keeps theirs. */
  async createUsers(first: number, last: number, webhooks?: Webhooks): Promise<number> {
    const inRange = sql`position between ${first} and ${last}`;
    const { rows } = await sql<{ count: number; users: Subject[] | null }>`
      with fresh as (
        select * from import_rows
        where ${inRange} and position not in (select position from import_left_out where ${inRange})
      ), created as (
        insert into users (
          id, email, password_hash, totp_seed, family_name, first_name, family_name_kana, first_name_kana,
          roles, disabled, kagiban_unproved, created_at, kagiban_profile, language,
          search_family_name, search_first_name, search_family_name_kana, search_first_name_kana
        )
        select id, email, "passwordHash", "totpSeed", "familyName", "firstName", "familyNameKana", "firstNameKana",
          roles, disabled, nullif(unconfirmed, false), coalesce("createdAt", now()), "profileJson",
          "noticeLanguage",
          "searchFamilyName", "searchFirstName", "searchFamilyNameKana", "searchFirstNameKana"
        from fresh
        on conflict do nothing
        returning id, email
      ), made as materialized (
        select position, id as user_id, "externalId" from fresh where (id in (select id from created)) is true
      ), with_external_id as (
        insert into kagiban_external_ids (user_id, external_id)
        select user_id, "externalId" from made where "externalId" is not null
      ), with_identity as (
        insert into kagiban_identities (id, user_id, provider, issuer, subject, email, is_vouched)
        select id, user_id, provider, issuer, subject, email, "isVouched"
        from made join import_identities using (position) where ${inRange}
        on conflict do nothing
      )
      select count(*)::integer as count, ${webhooks ? sql`json_agg(created)` : sql`null`} as users
      from created`.execute(this.transaction);
    await webhooks?.addImported(rows[0]?.users ?? [], this.transaction);
    return rows[0]?.count ?? 0;
  }

  private async insert(table: string, columns: RawBuilder<unknown>, rows: object[]): Promise<void> {
    if (rows.length === 0) return;
    await sql`insert into ${sql.raw(table)}
      select * from json_to_recordset(${JSON.stringify(rows)}::text::json) as file (${columns})
    `.execute(this.transaction);
  }
}

function toRow(user: StagedUser): object {
  const { id, createdAt, passwordHash } = user;
  return Object.assign(searchKeysOf(user), user, {
    id: id ?? uuidv7(),
    hasOwnId: id !== null,
    hashKind: passwordHash && hashKindOf(passwordHash),
    identities: undefined,
    createdAt: typeof createdAt === "string" ? createdAt : undefined,
    readings: typeof createdAt === "string" ? undefined : createdAt,
  });
}
