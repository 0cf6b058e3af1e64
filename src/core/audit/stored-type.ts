// An instance of release 0.1.0 fails to show an event of a type that it does not know, and may still be running.
// So these are stored as the nearest type that it knows, which has no detail of its own. The stored detail begins
// with words that tell the two apart, and after ": " comes the event's own.

import { type RawBuilder, sql } from "kysely";
import type { EventType } from "./event-types.js";

const STAND_INS: readonly { type: EventType; storedAs: EventType; words: string }[] = [
  { type: "SIGNIN_WAIT_LIFTED", storedAs: "ACCOUNT_ENABLED", words: "sign-in wait lifted" },
  { type: "EMAIL_PROVED", storedAs: "ACCOUNT_ENABLED", words: "email address proved" },
  { type: "WEBHOOK_RESENT", storedAs: "ACCOUNT_ENABLED", words: "webhook resent" },
  { type: "SERVICE_KEY_CREATED", storedAs: "ACCOUNT_ENABLED", words: "service key created" },
  { type: "SERVICE_KEY_REVOKED", storedAs: "ACCOUNT_DISABLED", words: "service key revoked" },
];

function restored<Value>(
  column: string,
  original: (type: EventType, words: string) => unknown,
): RawBuilder<Value> {
  const cases = STAND_INS.map(
    ({ type, storedAs, words }) =>
      sql`when type = ${sql.lit(storedAs)} and starts_with(detail, ${sql.lit(words)}) then ${original(type, words)}`,
  );
  return sql`(case ${sql.join(cases, sql` `)} else ${sql.ref(column)} end)`;
}

/** The type and the detail of a row of `audit_events`, as they were before `toStored`. */
export const EVENT_TYPE: RawBuilder<EventType> = restored("type", (type) => sql.lit(type));
export const EVENT_DETAIL: RawBuilder<string | null> = restored(
  "detail",
  (_type, words) => sql`nullif(substr(detail, ${sql.lit(`${words}: `.length + 1)}), '')`,
);

export function toStored(event: { type: EventType; detail?: string }): { type: string; detail?: string } {
  const standIn = STAND_INS.find(({ type }) => type === event.type);
  if (!standIn) return event;
  return {
    type: standIn.storedAs,
    detail: event.detail ? `${standIn.words}: ${event.detail}` : standIn.words,
  };
}
