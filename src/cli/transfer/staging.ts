import { sql } from "kysely";
import { v7 as uuidv7 } from "uuid";
import { searchKeysOf } from "../../core/accounts/search-key.js";
import type { Database } from "../../platform/storage/database/tables.js";
import { inBatches } from "./in-batches.js";
import type { RowFault } from "./rows/row.js";
import type { FileUser } from "./values/parse-user.js";

export type NumberedUser = FileUser & { line: number };

/** Something to be said about a row that is not imported. */
export interface Finding extends RowFault {
  isFault: boolean;
}

/** Any number that no other advisory lock of this database has. */
const IMPORT_LOCK = 0x6b_61_67_69;

const FILE_COLUMNS = sql.raw(`
  line integer, id uuid, "hasOwnId" boolean, email text collate "C", "passwordHash" text,
  "familyName" text, "firstName" text, "familyNameKana" text, "firstNameKana" text,
  roles text[], disabled boolean, "createdAt" timestamptz, "profileJson" text,
  "searchFamilyName" text, "searchFirstName" text, "searchFamilyNameKana" text, "searchFirstNameKana" text`);

/**
 * A file's rows in temporary tables that end with the transaction. So the database finds the duplicates
 * and keeps the faults, the process holds one batch, and `users` is untouched until all rows are judged.
 */
export class Staging {
  private constructor(private readonly transaction: Database) {}

  static async open(transaction: Database): Promise<Staging> {
    // Two imports take turns, or each would judge its rows without seeing the other's.
    await sql`select pg_advisory_xact_lock(${sql.lit(IMPORT_LOCK)})`.execute(transaction);
    await sql`create temporary table import_rows (${FILE_COLUMNS}, primary key (line)) on commit drop`.execute(
      transaction,
    );
    await sql`create temporary table import_left_out (
      line integer primary key, is_fault boolean not null, reason text
    ) on commit drop`.execute(transaction);
    return new Staging(transaction);
  }

  async add(users: NumberedUser[], faults: RowFault[]): Promise<void> {
    if (users.length > 0) {
      const rows = users.map((user) =>
        Object.assign(searchKeysOf(user), user, { id: user.id ?? uuidv7(), hasOwnId: user.id !== null }),
      );
      await sql`insert into import_rows
        select * from json_to_recordset(${JSON.stringify(rows)}::text::json) as file (${FILE_COLUMNS})
      `.execute(this.transaction);
    }
    if (faults.length > 0) {
      await sql`insert into import_left_out select line, true, reason
        from json_to_recordset(${JSON.stringify(faults)}::text::json) as file (line integer, reason text)
      `.execute(this.transaction);
    }
  }

  /** Leaves out the rows that repeat an earlier one or meet an account, and counts all that are left out. */
  async judge(): Promise<{ faulty: number; existing: number }> {
    await sql`analyze import_rows (line, id, email)`.execute(this.transaction);
    await sql`
      insert into import_left_out
      select line, fault is not null, coalesce(fault, remark) from (
        select line, by_email.id as account_id,
          case
            when first_with_email < line
              then format('email: %s is on line %s already.', file.email, first_with_email)
            when first_with_id < line
              then format('id: It is on line %s already.', first_with_id)
            when by_id.email <> file.email
              then format('id: It belongs to the account of %s. %s', by_id.email,
                'Empty it, or give every user a new id with --ignore-column id.')
          end as fault,
          case when "hasOwnId" and by_email.id <> file.id
            then format('%s exists with another id, %s, and keeps it.', file.email, by_email.id)
          end as remark
        from (
          select line, id, "hasOwnId", email,
            min(line) over (partition by email) as first_with_email,
            min(line) over (partition by id) as first_with_id
          from import_rows
        ) as file
        left join users as by_email on by_email.email = file.email
        left join users as by_id on by_id.id = file.id
      ) as judged
      where fault is not null or account_id is not null`.execute(this.transaction);
    await sql`analyze import_left_out`.execute(this.transaction);

    const { rows } = await sql<{ faulty: number; existing: number }>`
      select count(*) filter (where is_fault)::integer as faulty,
        count(*) filter (where not is_fault)::integer as existing
      from import_left_out`.execute(this.transaction);
    return rows[0] ?? { faulty: 0, existing: 0 };
  }

  findings(): AsyncGenerator<Finding[]> {
    return inBatches(
      this.transaction,
      sql<Finding>`select line, is_fault, reason from import_left_out where reason is not null order by line`,
    );
  }

  /** Returns how many accounts it made. Someone who has signed up since `judge` keeps theirs. */
  async createUsers(firstLine: number, lastLine: number): Promise<number> {
    const inRange = sql`line between ${firstLine} and ${lastLine}`;
    const { numAffectedRows } = await sql`
      insert into users (
        id, email, password_hash, family_name, first_name, family_name_kana, first_name_kana,
        roles, disabled, created_at, kagiban_profile,
        search_family_name, search_first_name, search_family_name_kana, search_first_name_kana
      )
      select id, email, "passwordHash", "familyName", "firstName", "familyNameKana", "firstNameKana",
        roles, disabled, coalesce("createdAt", now()), "profileJson",
        "searchFamilyName", "searchFirstName", "searchFamilyNameKana", "searchFirstNameKana"
      from import_rows
      where ${inRange} and line not in (select line from import_left_out where ${inRange})
      on conflict do nothing`.execute(this.transaction);
    return Number(numAffectedRows);
  }
}
