// Two tables that do the work of indexes. Building an index on `users` or `audit_events` here would stop the
// running instances until it is done, and `concurrently` works neither in a transaction nor for a user who
// does not own the table. Both tables are filled in the background.

import { type Kysely, sql } from "kysely";
import { grantToWriters } from "./grant-to-writers.js";

const statementsFor = (schema: string): string[] => [
  // A user has a row for each role, and one with the role ''. So any set of filters is at most four ranges.
  `create table kagiban_user_filters (
    role text collate "C" not null,
    disabled boolean not null,
    totp_enabled boolean not null,
    user_id uuid not null,
    primary key (role, disabled, totp_enabled, user_id)
  )`,

  // The writer's search path may lack our schema. The `set` clause gives them theirs back afterwards.
  `create function kagiban_renew_filters() returns trigger language plpgsql set search_path = '' as $$
  begin
    perform set_config('search_path', quote_ident(tg_table_schema), true);
    if tg_op = 'INSERT' then
      insert into kagiban_user_filters
      select unnest(array_remove(roles, null) || ''::text), disabled, totp_seed is not null, id from added
      on conflict do nothing;
      return null;
    end if;
    delete from kagiban_user_filters
    where role = any(old.roles || ''::text) and disabled = old.disabled
      and totp_enabled = (old.totp_seed is not null) and user_id = old.id;
    if tg_op = 'UPDATE' then
      insert into kagiban_user_filters
      select unnest(array_remove(new.roles, null) || ''::text), new.disabled, new.totp_seed is not null, new.id
      on conflict do nothing;
    end if;
    return null;
  end $$`,
  // Once for all the rows of a statement, which makes an import several times cheaper.
  `create trigger kagiban_add_filters after insert on users referencing new table as added
  for each statement execute function ${schema}.kagiban_renew_filters()`,
  `create trigger kagiban_renew_filters after delete or update of id, roles, disabled, totp_seed on users
  for each row execute function ${schema}.kagiban_renew_filters()`,
  `insert into kagiban_backfills select 'search keys', id from users order by id limit 1
  on conflict (name) do update set next_id = excluded.next_id`,

  // No trigger writes these: a sign-in pays nothing for them, and this migration needs no lock on the log.
  `create table kagiban_event_spans (
    type text not null,
    first_id uuid not null,
    last_id uuid not null,
    count integer not null,
    primary key (type, last_id)
  )`,
  "insert into kagiban_backfills values ('event spans', '00000000-0000-0000-0000-000000000000')",
];

export async function up(database: Kysely<unknown>): Promise<void> {
  // A dry run has these in the temporary schema, where PostgreSQL looks for no function by itself.
  const { rows } = await sql<{ name: string }>`select quote_ident(current_schema()) as name`.execute(
    database,
  );
  for (const statement of statementsFor(String(rows[0]?.name))) await sql.raw(statement).execute(database);
  await grantToWriters(database, ["kagiban_user_filters", "kagiban_event_spans"]);
}
