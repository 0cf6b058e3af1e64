// What waits and what has failed, for admins, metrics and `doctor`. Each query reads a bounded part of an index.

import { sql } from "kysely";
import type { Database } from "../storage/database/tables.js";
import type { Receiver } from "./receivers.js";

/** Counting stops here, so that a backlog of a million costs no more. */
export const MAX_COUNT = 10_000;

export interface Backlog {
  /** Not sent yet, and not given up. */
  waiting: number;
  /** Failed at least once, and not sent since. */
  failed: number;
  /** How long the first in line has been due. */
  overdueSeconds: number;
}

export interface FailedDelivery {
  id: string;
  type: string;
  userId: string;
  receiver: string;
  createdAt: Date;
  failures: number;
  lastFailure: string;
  lastFailedAt: Date;
  nextAttemptAt: Date | null;
}

/** Of all instances. */
export async function measureBacklog(database: Database, { key }: Receiver): Promise<Backlog> {
  const { rows } = await sql<Backlog>`
    select least(count(*), ${MAX_COUNT})::integer as waiting,
      greatest(extract(epoch from now() - min(due_at)), 0)::float8 as overdue_seconds,
      (select count(*)::integer from (
        select from kagiban_webhook_deliveries where receiver = ${key} and failures > 0 order by id limit ${MAX_COUNT}
      ) as failed) as failed
    from (values (false), (true)) as queues (bulk), lateral (
      select due_at from kagiban_webhook_deliveries where receiver = ${key} and is_bulk = bulk and due_at is not null
      order by due_at limit ${MAX_COUNT}
    ) as waiting`.execute(database);
  return rows[0] as Backlog;
}

/** Whether something waits for a URL that is not among the receivers. */
export async function hasStrayDeliveries(
  database: Database,
  receivers: readonly Receiver[],
): Promise<boolean> {
  // Steps from one receiver to the next in the index, without reading the rows between.
  const { rows } = await sql`
    with recursive stored (key) as (
      select ''::text collate "C"
      union all
      select (select min(receiver) from kagiban_webhook_deliveries where receiver > key and due_at is not null)
      from stored where key is not null
    )
    select key from stored where key <> '' and key <> all(${receivers.map(({ key }) => key)}::text[])
  `.execute(database);
  return rows.length > 0;
}

/** Newest event first. */
export async function listFailed(
  database: Database,
  receivers: readonly Receiver[],
  limit: number,
  beforeId?: string,
): Promise<FailedDelivery[]> {
  const { rows } = await sql<FailedDelivery>`
    select name as receiver, failed.*
    from unnest(${receivers.map(({ key }) => key)}::text[], ${receivers.map(({ name }) => name)}::text[])
      as receivers (key, name),
    lateral (
      select id, type, user_id, created_at, failures, last_failure, last_failed_at, due_at as next_attempt_at
      from kagiban_webhook_deliveries
      where receiver = key and failures > 0 and ${beforeId ? sql`id < ${beforeId}` : sql`true`}
      order by id desc limit ${limit}
    ) as failed
    order by id desc limit ${limit}`.execute(database);
  return rows;
}

/** Makes a failed delivery due now, unless it is being sent. Returns its type; undefined if there is none. */
export async function makeDue(
  database: Database,
  receivers: readonly Receiver[],
  id: string,
): Promise<string | undefined> {
  const { rows } = await sql<{ type: string }>`
    update kagiban_webhook_deliveries
    set is_bulk = false, due_at = case when is_claimed then due_at else now() end
    where id = ${id} and failures > 0 and receiver = any(${receivers.map(({ key }) => key)}::text[])
    returning type`.execute(database);
  return rows[0]?.type;
}
