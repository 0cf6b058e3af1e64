export interface JsonPlace {
  /** Where the record starts. */
  line: number;
  /** In a JSON document, which may have every record on one line: 1 for the first record, and so on. */
  number?: number;
}

export type Fields = Record<string, unknown>;

/** `key` is the key whose list holds the record, such as `users`. */
export type JsonRecord = JsonPlace & ({ fields: Fields; key?: string } | { reason: string });

export function placeOf({ line, number }: JsonPlace): string {
  return number === undefined ? `line ${line}` : `record ${number} (line ${line})`;
}

/** An integer that a double would round, such as a long id, stays text. */
export function toNumber(text: string): number | string {
  const number = Number(text);
  return Number.isSafeInteger(number) || !/^-?\d+$/.test(text) ? number : text;
}

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
