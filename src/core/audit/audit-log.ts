import { CompiledQuery, type RawBuilder, type Selectable, sql } from "kysely";
import type { Caller } from "../../base/caller.js";
import { type AuditEventsTable, type Database, PREPARED } from "../../platform/storage/database/tables.js";
import { timeOrderedId } from "../../platform/storage/database/time-ordered-id.js";
import type { KeyValueStore } from "../../platform/storage/key-value/key-value-store.js";
import { idsOfType } from "./event-spans.js";
import type { EventType } from "./event-types.js";
import { EVENT_DETAIL, EVENT_TYPE, toStored } from "./stored-type.js";

const HOUR_MS = 3600 * 1000;

/** Of one type and one account in an hour. Further ones share a row, so that a flood adds none. */
const MAX_SEPARATE_EVENTS = 10;

export interface NewEvent {
  type: EventType;
  /** Null for an email address that has no account, and for an import. */
  userId: string | null;
  /** Null for someone who has not proved who they are, and for the command line. */
  actorId: string | null;
  caller?: Caller;
  detail?: string;
}

export type AuditEvent = Omit<Selectable<AuditEventsTable>, "mergeKey">;

export interface EventFilter {
  userId?: string;
  type?: EventType;
}

const COLUMNS = [
  "id",
  EVENT_TYPE.as("type"),
  "createdAt",
  "userId",
  "actorId",
  "ipAddress",
  "userAgent",
  EVENT_DETAIL.as("detail"),
  "count",
] as const;

/** What happened to accounts, and who did it. */
export class AuditLog {
  constructor(
    private readonly database: Database,
    private readonly store: KeyValueStore,
  ) {}

  /** In a change's transaction, the two are stored together or not at all. */
  record(event: NewEvent, transaction: Database = this.database): Promise<void> {
    return insertEvent(transaction, event);
  }

  /** For what can be repeated at will. Its steps are the same with and without an account. */
  async recordBounded(event: NewEvent, transaction: Database = this.database): Promise<void> {
    const atMs = Date.now();
    const mergeKey = `audit:${event.type}:${event.userId}:${Math.floor(atMs / HOUR_MS)}`;
    const isFull = await this.store.addMark(
      mergeKey,
      { id: timeOrderedId(atMs), atMs, windowMs: HOUR_MS },
      MAX_SEPARATE_EVENTS,
    );
    const { type, userId } = event;
    await (isFull
      ? insertEvent(transaction, { type, userId, actorId: null }, mergeKey)
      : insertEvent(transaction, event));
  }

  /** Newest first. */
  list(listing: EventFilter & { beforeId?: string; limit: number }): Promise<AuditEvent[]> {
    const { userId, type, beforeId, limit } = listing;
    let query = this.database.selectFrom("auditEvents").select(COLUMNS).orderBy("id", "desc").limit(limit);
    if (type && !userId)
      return query.where(sql<boolean>`id = any(${idsOfType(type, beforeId, limit)})`).execute();
    if (userId) query = query.where("userId", "=", userId);
    if (type) query = query.where(EVENT_TYPE, "=", type);
    if (beforeId) query = query.where("id", "<", beforeId);
    return query.execute();
  }

  /** All that happened to the user, and all that they did to others. */
  listInvolving(userId: string): Promise<AuditEvent[]> {
    return this.database
      .selectFrom("auditEvents")
      .select(COLUMNS)
      .where((where) => where.or([where("userId", "=", userId), doneToOthersBy(userId)]))
      .orderBy("id", "desc")
      .execute();
  }

  /** An invitation's events name an email address. Once that has an account, they are that user's. */
  async adoptInvitationEvents(userId: string, email: string, transaction: Database): Promise<void> {
    await transaction
      .updateTable("auditEvents")
      .set({ userId })
      .where("userId", "is", null)
      .where("type", "in", ["USER_INVITED", "INVITATION_WITHDRAWN"] satisfies EventType[])
      .where(sql<boolean>`split_part(detail, ' ', 1) = ${email}`)
      .execute();
  }

  /** What they did to others stays in those users' logs, under the bare id. */
  async forget({ id: userId, email }: { id: string; email: string }, transaction: Database): Promise<void> {
    await this.adoptInvitationEvents(userId, email, transaction);
    await transaction.deleteFrom("auditEvents").where("userId", "=", userId).execute();
    await transaction
      .updateTable("auditEvents")
      .set({ ipAddress: null, userAgent: null })
      .where(doneToOthersBy(userId))
      .execute();
  }
}

/** Where an admin works from is not the user's to know. */
export function asSeenBy(userId: string, event: AuditEvent): AuditEvent {
  return event.actorId && event.actorId !== userId ? { ...event, ipAddress: null, userAgent: null } : event;
}

/** Spelled as the partial index is. */
function doneToOthersBy(userId: string): RawBuilder<boolean> {
  return sql`(actor_id = ${userId} and actor_id is distinct from user_id)`;
}

// An event that races the deletion of its account must not be left behind under that id.
const INSERT_EVENT = `${PREPARED}
  insert into audit_events (id, type, created_at, user_id, actor_id, ip_address, user_agent, detail, merge_key)
  values ($1, $2, $3,
    case when $2 = 'ACCOUNT_DELETED' then $4::uuid else (select id from users where id = $4 for key share) end,
    $5, $6, $7, $8, $9)
  on conflict (merge_key) where merge_key is not null do update set count = audit_events.count + 1`;

export async function insertEvent(database: Database, event: NewEvent, mergeKey?: string): Promise<void> {
  const { userId, actorId, caller } = event;
  const { type, detail } = toStored(event);
  const at = new Date(Date.now());
  const values = [
    timeOrderedId(at.getTime()),
    type,
    at,
    userId,
    actorId,
    caller?.ipAddress,
    caller?.userAgent,
    detail,
    mergeKey,
  ];
  await database.executeQuery(
    CompiledQuery.raw(
      INSERT_EVENT,
      values.map((value) => value ?? null),
    ),
  );
}
