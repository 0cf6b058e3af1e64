// A revoked key keeps its row, so that the audit log can still name it.

import { type Kysely, sql } from "kysely";
import { grantToWriters } from "./grant-to-writers.js";

export async function up(database: Kysely<unknown>): Promise<void> {
  await sql`create table kagiban_service_keys (
    id uuid primary key,
    name text collate "C" not null,
    key_hash text collate "C" not null unique,
    is_read_only boolean not null,
    created_at timestamptz not null,
    last_used_at timestamptz,
    revoked_at timestamptz
  )`.execute(database);
  await sql`create unique index on kagiban_service_keys (name) where revoked_at is null`.execute(database);
  await grantToWriters(database, ["kagiban_service_keys"]);
}
