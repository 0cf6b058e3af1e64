import type { Database } from "../../../platform/storage/database/tables.js";
import { FileError } from "../file-error.js";
import { type Input, type InputFile, withPrefix } from "../open-input.js";
import { BadField, Fields } from "../rows/fields.js";
import type { FileRecord, RecordFault } from "../rows/row.js";
import type { Join } from "../sources/source.js";
import { countOf } from "../terminal.js";
import { type Role, Spool } from "./spool.js";

/** A user's record, and the records that are parts of that user. */
export interface Joined extends Pick<FileRecord, "place" | "flaws"> {
  file: InputFile;
  fields: Fields;
  parts: readonly Fields[];
  /** The export has a table of email addresses, and this user is not in it. */
  isUnlisted?: boolean;
}

type Placed = Joined & { key: string; role: Role };
type Notify = (notice: string) => void;

const NO_PARTS: readonly Fields[] = [];
const NOTHING_JOINS =
  "No record of the other files belongs to any of the users. Export the users with their ids, and all files from one system.";

export function joinRecords(
  input: Input,
  transaction: Database,
  notify: Notify,
): AsyncGenerator<(Joined | RecordFault)[]> {
  const join = input.source?.join;
  return join && (join.isMixed || input.files.length > 1)
    ? throughDatabase(input, join, transaction, notify)
    : asTheyCome(input, notify);
}

async function* asTheyCome(input: Input, notify: Notify): AsyncGenerator<(Joined | RecordFault)[]> {
  const withoutUsers = input.source?.join?.withoutUsers ?? "";
  let hasWarned = false;
  for await (const block of placedRecords(input)) {
    for (const record of block) {
      if ("reason" in record || record.role === "user") continue;
      if (record.role === "part") throw new FileError(withoutUsers);
      if (!hasWarned) notify(withoutUsers);
      hasWarned = true;
    }
    yield block;
  }
}

async function* throughDatabase(
  input: Input,
  join: Join,
  transaction: Database,
  notify: Notify,
): AsyncGenerator<(Joined | RecordFault)[]> {
  const spool = await Spool.open<Pick<FileRecord, "place" | "values" | "flaws"> & { file: number }>(
    transaction,
  );
  const roles = new Set<Role>();
  const isAddress = (part: Fields): boolean => join.isAddress?.(part) ?? false;
  let [partCount, hasAddresses] = [0, false];
  for await (const block of placedRecords(input)) {
    const placed = block.filter((record) => "role" in record);
    for (const { role, fields } of placed) {
      roles.add(role);
      if (role !== "user") partCount++;
      hasAddresses ||= role === "part" && isAddress(fields);
    }
    await spool.add(
      placed.map(({ key, role, place, fields, flaws, file }) => ({
        key,
        role,
        record: { place, values: fields.values, flaws, file: input.files.indexOf(file) },
      })),
    );
    yield block.filter((record) => "reason" in record);
  }

  const userRole = roles.has("user") ? "user" : "either";
  if (roles.size > 0 && !roles.has(userRole)) throw new FileError(join.withoutUsers);
  if (roles.size > 0 && userRole === "either") notify(join.withoutUsers);
  const orphans = await spool.countOrphans(userRole);
  if (orphans > 0 && orphans === partCount) throw new FileError(NOTHING_JOINS);
  if (orphans > 0) notify(`Skipping ${countOf(orphans, "record")} whose user is in none of the files.`);
  for await (const users of spool.usersWithParts(userRole)) {
    yield users.map(({ user: { place, values, flaws, file }, parts: records }) => {
      const parts = records.map((part) => new Fields(part.values));
      const isUnlisted = hasAddresses && !parts.some(isAddress);
      return {
        place,
        flaws,
        file: input.files[file] as InputFile,
        fields: new Fields(values),
        parts,
        isUnlisted,
      };
    });
  }
}

/** The records of all files that are users or parts of users. */
async function* placedRecords(input: Input): AsyncGenerator<(Placed | RecordFault)[]> {
  for (const file of input.files) {
    let hasParts = false;
    let unreadable: RecordFault | undefined;
    try {
      for await (const block of file.blocks) {
        const records = block.flatMap((record) =>
          "reason" in record ? record : toPlaced(record, file, input),
        );
        hasParts ||= records.some((record) => "role" in record && record.role !== "user");
        unreadable ??= records.find((record) => "reason" in record);
        // It may be the record that gives a user a second factor, and nobody can tell which user to skip.
        if (unreadable && hasParts && (input.files.length > 1 || input.source?.join?.isMixed)) {
          throw new FileError(
            `${unreadable.place}: ${unreadable.reason} It may be a part of any user, so it cannot be skipped.`,
          );
        }
        for (const record of records) record.place = file.prefix + record.place;
        yield records;
      }
    } catch (error) {
      throw withPrefix(error, file.prefix);
    }
  }
}

function toPlaced(
  { place, values, flaws }: FileRecord,
  file: InputFile,
  { source, translator }: Input,
): Placed | RecordFault | [] {
  try {
    const join = source?.join;
    const flat = translator.flatten(values);
    const where = join ? join.placeOf(flat) : { user: "" };
    if (!where) return [];
    const [key, role]: [string, Role] =
      "user" in where
        ? [where.user, "user"]
        : [where.partOf, join?.partsAreUsers?.(flat) ? "either" : "part"];
    // `--ignore-column status` is about the users. Without its `status`, a second factor would go unnoticed.
    const fields = role === "user" ? translator.withoutIgnored(flat) : flat;
    return { place, flaws, file, fields, parts: NO_PARTS, key, role };
  } catch (error) {
    if (error instanceof BadField) return { place, reason: error.message };
    throw error;
  }
}
