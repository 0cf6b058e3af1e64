// How instances share a table of work. No transaction stays open meanwhile: the embedded database has one connection.

import { type RawBuilder, sql } from "kysely";

/** A row that is hidden from other instances until its `due_at`. */
export interface Claim {
  id: string;
  /** Including this one. Every claim raises it. */
  attempts: number;
}

/** Of `table`'s rows that are `among`, selects the one that has been due longest, and that nobody else is claiming. */
export function isNextDue(table: string, among: RawBuilder<unknown> = sql`true`): RawBuilder<boolean> {
  return sql`id = (
    select id from ${sql.table(table)} where ${among} and due_at <= now()
    order by due_at limit 1 for update skip locked
  )`;
}

/** The values that claim a row. */
export function claimedFor(seconds: number): { dueAt: RawBuilder<Date>; attempts: RawBuilder<number> } {
  return { dueAt: fromNow(seconds), attempts: sql`attempts + 1` };
}

/** Selects the claimed row, unless it has been claimed again since. */
export function isStillClaimed({ id, attempts }: Claim): RawBuilder<boolean> {
  return sql`(id = ${id} and attempts = ${attempts})`;
}

/** By the database's clock, which all instances share. */
export function fromNow(seconds: number): RawBuilder<Date> {
  return sql`now() + make_interval(secs => ${seconds})`;
}
