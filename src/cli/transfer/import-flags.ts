import {
  isAccessColumn,
  type Mapping,
  OUR_COLUMNS,
  parseMapping,
  quoteName,
} from "./columns/column-names.js";
import { ImportSecrets } from "./hashes/import-secrets.js";
import type { ImportOptions } from "./import-users.js";
import type { InputOptions } from "./open-input.js";
import { SOURCES } from "./sources/all-sources.js";
import { OWN_COLUMNS } from "./sources/recognise.js";
import { parseEncoding } from "./text/encoding.js";
import { UsageError } from "./usage-error.js";
import type { DateOrder } from "./values/day.js";
import { parseTimeZone } from "./values/time-zone.js";

/** As the command line has them. */
export interface ImportFlags {
  dryRun?: boolean;
  skipInvalid?: boolean;
  trustUnverified?: boolean;
  acceptSecondFactorLoss?: boolean;
  sendWebhooks?: boolean;
  from?: string;
  map?: string[];
  ignoreColumn?: string[];
  firebaseHashConfig?: string;
  pepperFile?: string;
  sheet?: string;
  encoding?: string;
  dateOrder?: DateOrder;
  timeZone?: string;
}

export async function parseFlags(
  flags: ImportFlags,
): Promise<InputOptions & Omit<ImportOptions, "settings">> {
  const systems = [...SOURCES.map(({ name }) => name), OWN_COLUMNS];
  const findSystem = (text: string): string | undefined =>
    systems.find((name) => name === text.toLowerCase());
  return {
    ...flags,
    encoding: parsed(
      flags.encoding,
      parseEncoding,
      "--encoding: Name one such as utf-8, utf-16le, shift_jis, euc-jp or windows-1252.",
    ),
    timeZone: parsed(
      flags.timeZone,
      parseTimeZone,
      "--time-zone: Name a zone such as Asia/Tokyo or UTC, or an offset such as +09:00.",
    ),
    from: parsed(flags.from, findSystem, `--from: Name one of ${systems.join(", ")}.`),
    ignoredColumns: flags.ignoreColumn,
    mappings: parseMappings(flags.map ?? []),
    secrets: await ImportSecrets.read(flags),
  };
}

function parsed<Value>(
  text: string | undefined,
  parse: (text: string) => Value | undefined,
  advice: string,
): Value | undefined {
  const value = text === undefined ? undefined : parse(text);
  if (text !== undefined && !value) throw new UsageError(advice);
  return value;
}

function parseMappings(texts: string[]): Mapping[] {
  const mappings: Mapping[] = [];
  for (const text of texts) {
    const mapping = parseMapping(text);
    if (!mapping) {
      throw new UsageError(
        `--map: ${quoteName(text)} is not OURS=THEIRS, as in email=login. Ours are ${OUR_COLUMNS.join(", ")}.`,
      );
    }
    if (!isAccessColumn(mapping.ours) && mappings.some(({ ours }) => ours === mapping.ours)) {
      throw new UsageError(`--map: ${mapping.ours} is named twice.`);
    }
    mappings.push(mapping);
  }
  return mappings;
}
