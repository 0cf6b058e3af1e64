// Not in `outbox`, because an instance of release 0.1.0 takes every row there for a mail.

import { type Kysely, sql } from "kysely";
import { grantToWriters } from "./grant-to-writers.js";

const STATEMENTS: readonly string[] = [
  `create table kagiban_webhook_deliveries (
    id uuid primary key,
    receiver text collate "C" not null,
    is_bulk boolean not null,
    type text not null,
    user_id uuid not null,
    sealed_data text not null,
    created_at timestamptz not null default clock_timestamp(),
    due_at timestamptz default now(),
    attempts integer not null default 0,
    is_claimed boolean not null default false,
    failures integer not null default 0,
    last_failure text,
    last_failed_at timestamptz
  )`,
  `create index kagiban_webhook_deliveries_due on kagiban_webhook_deliveries (receiver, is_bulk, due_at)
    where due_at is not null`,
  "create index kagiban_webhook_deliveries_failed on kagiban_webhook_deliveries (receiver, id) where failures > 0",
  "create index kagiban_webhook_deliveries_given_up on kagiban_webhook_deliveries (user_id) where due_at is null",
];

export async function up(database: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await sql.raw(statement).execute(database);
  await grantToWriters(database, ["kagiban_webhook_deliveries"]);
}
