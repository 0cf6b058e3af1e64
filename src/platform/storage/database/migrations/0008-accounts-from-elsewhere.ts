// External ids have a table of their own, because a new index on `users` would hold up writes while it is built.

import { type Kysely, sql } from "kysely";
import { grantToWriters } from "./grant-to-writers.js";

export async function up(database: Kysely<unknown>): Promise<void> {
  await sql`alter table users add column kagiban_unproved boolean`.execute(database);
  await sql`create table kagiban_external_ids (
    user_id uuid primary key references users on delete cascade,
    external_id text collate "C" not null unique
  )`.execute(database);
  await grantToWriters(database, ["kagiban_external_ids"]);
}
