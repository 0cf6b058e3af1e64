import { type RawBuilder, sql } from "kysely";
import type { Database } from "../../../platform/storage/database/tables.js";

/** The largest count first. */
export type Counts = { name: string; count: number }[];

/** What the new users have. */
export interface Tally {
  disabled: number;
  unconfirmed: number;
  totp: number;
  lostFactors: number;
  externalIds: number;
  passwords: Counts;
  roles: Counts;
  identities: Counts;
  lostIdentities: Counts;
}

/** One more than a summary lists. */
export const MAX_NAMES = 51;

/** Counts the rows that the judging has let through. */
export async function tally(transaction: Database): Promise<Tally> {
  const fresh = (table: string) =>
    sql`(select * from ${sql.raw(table)} as file
      where not exists (select from import_left_out where position = file.position)) as fresh`;
  const countBy = async (name: string, from: RawBuilder<unknown>): Promise<Counts> => {
    const { rows } = await sql<Counts[number]>`
      select name, count(*)::integer as count from (select ${sql.raw(name)} as name from ${from}) as names
      where name is not null group by name order by count desc, name limit ${MAX_NAMES}`.execute(transaction);
    return rows;
  };
  const users = fresh("import_rows");
  const { rows } = await sql<Tally>`
    select count(*) filter (where disabled)::integer as disabled,
      count(*) filter (where unconfirmed)::integer as unconfirmed, count("totpSeed")::integer as totp,
      count("lostFactor")::integer as lost_factors, count("externalId")::integer as external_ids
    from ${users}`.execute(transaction);
  return {
    ...(rows[0] as Tally),
    passwords: await countBy('"hashKind"', users),
    roles: await countBy("unnest(roles)", users),
    identities: await countBy("provider", fresh("import_identities")),
    lostIdentities: await countBy('unnest("lostIdentities")', users),
  };
}
