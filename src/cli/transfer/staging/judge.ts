import { sql } from "kysely";
import type { Database } from "../../../platform/storage/database/tables.js";
import type { CreationTimes } from "../values/created-at.js";

export interface Verdict {
  faulty: number;
  existing: number;
  /** The faulty rows whose only fault is a second factor that cannot come. */
  stoppedByFactor: number;
}

const UNSETTLED =
  "createdAt: It can be read in more than one way, and the other rows do not show which. Settle it with --date-order dmy, mdy or ymd.";
const CONTRADICTED =
  "createdAt: It can be read in more than one way, and the other rows contradict each other. Write all dates in one order, or as 2024-04-01.";
const LOST_FACTOR =
  "The user has a second factor that cannot come (%s). To import the user without it, add --accept-second-factor-loss.";

/** Gives the dates that can be read in several ways the order of the others. Returns how many it has settled. */
export async function settleDates(
  transaction: Database,
  { order, isContradictory }: CreationTimes,
): Promise<number> {
  const reason = order
    ? `createdAt: In the order of the other rows, ${order}, it is in the future.`
    : isContradictory
      ? CONTRADICTED
      : UNSETTLED;
  const reading = sql`(readings ->> ${order ?? ""}::text)`;
  await sql`
    with unsettled as (delete from import_rows where readings is not null and ${reading} is null returning position, place)
    insert into import_left_out select position, place, ${reason} from unsettled`.execute(transaction);
  const { numAffectedRows } = await sql`
    update import_rows set "createdAt" = ${reading}::timestamptz where readings is not null`.execute(
    transaction,
  );
  return Number(numAffectedRows);
}

/** Leaves out the rows that repeat an earlier one or meet an account, and counts all that are left out. */
export async function judge(transaction: Database, acceptsLostFactors: boolean): Promise<Verdict> {
  await sql`analyze import_rows (position, id, email, "externalId"), import_identities`.execute(transaction);
  const placeOf = (position: string) =>
    sql`(select place from import_rows where position = ${sql.raw(position)})`;
  await sql`
    with identity_faults as (
      select distinct on (claim.position) claim.position,
        case when first < claim.position
          then format('The identity at %s is on %s already.', claim.provider, ${placeOf("first")})
          else format('The identity at %s belongs to the account of %s.', claim.provider, owner.email)
        end as fault
      from (select *, min(position) over (partition by issuer, subject) as first from import_identities) as claim
      join import_rows as file on file.position = claim.position
      left join kagiban_identities as linked on linked.issuer = claim.issuer and linked.subject = claim.subject
      left join users as owner on owner.id = linked.user_id
      where first < claim.position or owner.email <> file.email
      order by claim.position, claim.id
    )
    insert into import_left_out
    select position, place, coalesce(fault, lost_factor, remark), coalesce(fault, lost_factor) is not null,
      fault is null and lost_factor is not null
    from (
      select file.position, place, by_email.id as account_id,
        case
          when first_with_email < file.position
            then format('email: %s is on %s already.', file.email, ${placeOf("first_with_email")})
          when first_with_id < file.position
            then format('id: It is on %s already.', ${placeOf("first_with_id")})
          when first_with_external_id < file.position and "externalId" is not null
            then format('externalId: It is on %s already.', ${placeOf("first_with_external_id")})
          when by_id.email <> file.email
            then format('id: It belongs to the account of %s. %s', by_id.email,
              'Empty it, or give every user a new id with --ignore-column id.')
          when by_external_id.email <> file.email
            then format('externalId: It belongs to the account of %s. %s', by_external_id.email,
              'To import without the old ids, add --ignore-column id --ignore-column externalId.')
          else identity_faults.fault
        end as fault,
        case when "lostFactor" is not null and by_email.id is null and not ${acceptsLostFactors}
          then format(${LOST_FACTOR}, "lostFactor")
        end as lost_factor,
        case
          when file.disabled and not by_email.disabled
            then format('%s is disabled in the file, but has an account here that stays enabled.', file.email)
          when "hasOwnId" and by_email.id <> file.id
            then format('%s exists with another id, %s, and keeps it.', file.email, by_email.id)
        end as remark
      from (
        select position, place, id, "hasOwnId", email, "externalId", "lostFactor", disabled,
          min(position) over (partition by email) as first_with_email,
          min(position) over (partition by id) as first_with_id,
          min(position) over (partition by "externalId") as first_with_external_id
        from import_rows
      ) as file
      left join users as by_email on by_email.email = file.email
      left join users as by_id on by_id.id = file.id
      left join kagiban_external_ids as known on known.external_id = file."externalId"
      left join users as by_external_id on by_external_id.id = known.user_id
      left join identity_faults on identity_faults.position = file.position
    ) as judged
    where fault is not null or lost_factor is not null or account_id is not null`.execute(transaction);
  await sql`analyze import_left_out`.execute(transaction);

  const { rows } = await sql<Verdict>`
    select count(*) filter (where is_fault)::integer as faulty,
      count(*) filter (where not is_fault)::integer as existing,
      count(*) filter (where has_lost_factor)::integer as stopped_by_factor
    from import_left_out`.execute(transaction);
  return rows[0] as Verdict;
}
