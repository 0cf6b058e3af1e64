import { FileError } from "../file-error.js";
import type { ImportVault } from "../import-vault.js";
import type { Outcome } from "../read-users.js";
import type { RecordFault } from "../rows/row.js";
import type { Absence } from "../values/parse-user.js";
import type { StagedUser, Staging } from "./staging.js";

interface Staged {
  /** The users and the faulty rows. */
  rowCount: number;
  absent: Record<Absence, number>;
  /** Returned and not thrown, so that the faults before it are reported too. */
  fileError?: FileError;
}

/** Puts every row into the staging tables. No TOTP secret reaches them in the clear. */
export async function stage(
  staging: Staging,
  blocks: AsyncIterable<Outcome[]>,
  vault: ImportVault,
  notify: (notice: string) => void,
): Promise<Staged> {
  const staged: Staged = { rowCount: 0, absent: { deleted: 0, withoutEmail: 0 } };
  let damaged: StagedUser | undefined;
  try {
    for await (const outcomes of blocks) {
      const users: StagedUser[] = [];
      const faults: (RecordFault & { position: number })[] = [];
      for (const outcome of outcomes) {
        if ("absence" in outcome) {
          staged.absent[outcome.absence]++;
        } else if ("reason" in outcome) {
          faults.push({ ...outcome, position: ++staged.rowCount });
        } else {
          const seed = outcome.totpSecret;
          const totpSeed = seed && (await (await vault.open()).seal({ seed }));
          users.push(
            Object.assign(outcome, { position: ++staged.rowCount, totpSeed, totpSecret: undefined }),
          );
        }
      }
      damaged ??= users.find((user) => `${user.familyName}${user.firstName}`.includes("?"));
      await staging.add(users, faults);
    }
    if (damaged) notify(lostCharacterNotice(damaged.place));
    return staged;
  } catch (error) {
    if (error instanceof FileError) return { ...staged, fileError: error };
    throw error;
  }
}

function lostCharacterNotice(place: string): string {
  return (
    `The name on ${place} has a "?", and later ones may too. Excel writes that for characters ` +
    'such as 𠮷 unless the sheet is saved as "CSV UTF-8".'
  );
}
