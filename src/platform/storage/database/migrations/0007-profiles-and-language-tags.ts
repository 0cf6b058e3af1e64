// Columns without a default change only the catalogue. The prefix keeps a program's joins with `users` unambiguous.

import { type Kysely, sql } from "kysely";

export async function up(database: Kysely<unknown>): Promise<void> {
  await sql`alter table users add column kagiban_profile text, add column kagiban_language_tag text`.execute(
    database,
  );
}
