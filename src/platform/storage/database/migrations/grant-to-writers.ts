// Migrations call this, so it must never change either.

import { type Kysely, sql } from "kysely";

/** Instances may run as another user than the tables' owner. Whoever may write `users` may write these too. */
export async function grantToWriters(database: Kysely<unknown>, tables: readonly string[]): Promise<void> {
  await sql`do $$ declare writer text; begin
    for writer in
      select distinct grantee::regrole::text from pg_class, aclexplode(relacl)
      where oid = 'users'::regclass and privilege_type in ('INSERT', 'UPDATE', 'DELETE')
        and grantee not in (0, relowner)
    loop
      execute 'grant select, insert, update, delete on ${sql.raw(tables.join(", "))} to ' || writer;
    end loop;
  end $$`.execute(database);
}
