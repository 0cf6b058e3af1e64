import { Fault } from "./fault.js";

/** An app's own data about a user, as the user wrote it. */
export type Profile = Record<string, unknown>;

const MAX_BYTES = 4096;
const MAX_DEPTH = 10;

const NUL_OR_HALF_PAIR = /[\0\p{Cs}]/u;

const NOT_AN_OBJECT = new Fault("INVALID_TYPE", {
  en: "This must be a JSON object.",
  ja: "JSONオブジェクトを指定してください。",
});

const NOT_JSON = new Fault("INVALID_TYPE", {
  en: "This holds a value that JSON does not have, such as a word without quotes or a number that is too large.",
  ja: "引用符のない語や大きすぎる数値など、JSONで表せない値が含まれています。",
});

const TOO_LARGE = new Fault("TOO_LONG", {
  en: `Use at most ${MAX_BYTES} bytes, counted as JSON in UTF-8.`,
  ja: `UTF-8のJSONで${MAX_BYTES}バイト以内にしてください。`,
});

const TOO_DEEP = new Fault("OUT_OF_RANGE", {
  en: `Nest objects and arrays at most ${MAX_DEPTH} levels deep.`,
  ja: `オブジェクトと配列の入れ子は${MAX_DEPTH}階層以内にしてください。`,
});

const BROKEN_TEXT = new Fault("INVALID_CHARACTER", {
  en: "A key or a value holds a NUL or half a surrogate pair.",
  ja: "キーまたは値に、NUL文字か不完全なサロゲートペアが含まれています。",
});

/** The profile as JSON text. It is stored and passed on as text, so that nothing renames or reorders its keys. */
export function parseProfile(given: unknown): string | Fault {
  if (typeof given !== "object" || given === null || Array.isArray(given)) return NOT_AN_OBJECT;
  // First, because `JSON.stringify` overflows the stack on deep nesting.
  const fault = findFault(given, 1);
  if (fault) return fault;
  const json = JSON.stringify(given);
  return Buffer.byteLength(json) > MAX_BYTES ? TOO_LARGE : json;
}

/** A new object at each call, from what `parseProfile` returned. */
export function readProfile(json: string | null | undefined): Profile {
  return JSON.parse(json ?? "{}");
}

/** The column's value. Most users have no profile. */
export function toStoredProfile(json: string): string | null {
  return json === "{}" ? null : json;
}

function findFault(value: unknown, depth: number): Fault | undefined {
  if (typeof value === "string") return NUL_OR_HALF_PAIR.test(value) ? BROKEN_TEXT : undefined;
  if (value === null || typeof value === "boolean" || Number.isFinite(value)) return undefined;
  if (typeof value !== "object") return NOT_JSON;
  if (depth > MAX_DEPTH) return TOO_DEEP;
  for (const [key, inner] of Object.entries(value)) {
    const fault = findFault(key, depth) ?? findFault(inner, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}
