import type { Database } from "../../platform/storage/database/tables.js";
import { quoteName, toPrintable } from "./columns/column-names.js";
import { type Joined, joinRecords } from "./join/join-records.js";
import type { Input } from "./open-input.js";
import type { Fields } from "./rows/fields.js";
import { toKey } from "./rows/name-key.js";
import type { RecordFault } from "./rows/row.js";
import { UsageError } from "./usage-error.js";
import { isEmpty, parseFlag } from "./values/flags.js";
import { type Absence, type ParsedUser, parseUser, type ValueContext } from "./values/parse-user.js";

export type Outcome = (ParsedUser & { place: string }) | { absence: Absence } | RecordFault;

const PHONE = /^(phone|mobile|tel|電話|携帯|携帯電話)(number|phone|番号)?$/;
const ANONYMOUS = /^(is)?(anonymous|guest)$/;

/** What each user's record comes to, a block at a time. Only records that must be joined use the database. */
export async function* readUsers(
  input: Input,
  context: ValueContext,
  transaction: Database,
  notify: (notice: string) => void,
): AsyncGenerator<Outcome[]> {
  for await (const block of joinRecords(input, transaction, notify)) {
    for (const record of block)
      if ("fields" in record) record.file.layout.meet(Object.keys(record.fields.values));
    yield block.map((record) => ("fields" in record ? outcomeOf(record, input, context) : record));
  }
  const [unmet] = input.translator.unmet;
  if (unmet) throw new UsageError(`--map: No user has ${quoteName(unmet.theirs)}. Check its spelling.`);
}

function outcomeOf(
  { place, file, fields, parts, flaws, isUnlisted }: Joined,
  input: Input,
  context: ValueContext,
): Outcome {
  const flawed = flaws && Object.keys(flaws).find((name) => file.layout.isRead(name));
  if (flawed !== undefined) return { place, reason: `${toPrintable(flawed)}: ${flaws?.[flawed]}` };
  const row = input.translator.translate(fields, parts, file.layout);
  if (typeof row === "string") return { place, reason: row };
  if (isUnlisted) row.signs.push({ column: "emailVerified", name: "emailVerified", value: false });

  const mayLackEmail = isEmpty(row.cells.email) && (input.source !== undefined || hasOtherWayIn(fields));
  const user = parseUser(row, context, mayLackEmail);
  if (typeof user === "string") return { place, reason: user };
  return "absence" in user ? user : Object.assign(user, { place });
}

function hasOtherWayIn({ values }: Fields): boolean {
  return Object.entries(values).some(
    ([name, value]) =>
      (PHONE.test(toKey(name)) && !isEmpty(value)) ||
      (ANONYMOUS.test(toKey(name)) && parseFlag(value) === true),
  );
}
