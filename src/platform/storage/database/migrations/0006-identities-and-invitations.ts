// The prefix keeps these apart from the tables of a program on the library.

import { type Kysely, sql } from "kysely";
import { grantToWriters } from "./grant-to-writers.js";

const STATEMENTS: readonly string[] = [
  `create table kagiban_identities (
    id uuid primary key,
    user_id uuid not null references users on delete cascade,
    provider text not null,
    issuer text collate "C" not null,
    subject text collate "C" not null,
    email text,
    is_vouched boolean not null,
    created_at timestamptz not null default now(),
    last_used_at timestamptz,
    unique (issuer, subject)
  )`,
  "create index on kagiban_identities (user_id)",

  `create table kagiban_invitations (
    id uuid primary key,
    email text collate "C" not null unique,
    roles text[] not null,
    inviter_id uuid,
    created_at timestamptz not null,
    expires_at timestamptz not null
  )`,
  "create index on kagiban_invitations (expires_at)",
];

export async function up(database: Kysely<unknown>): Promise<void> {
  for (const statement of STATEMENTS) await sql.raw(statement).execute(database);
  await grantToWriters(database, ["kagiban_identities", "kagiban_invitations"]);
}
