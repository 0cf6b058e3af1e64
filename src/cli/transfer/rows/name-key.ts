import { toKatakana } from "../../../base/input/name.js";

/** Bounds what is remembered of a file whose every line has other keys. */
const MAX_REMEMBERED = 5000;

const keys = new Map<string, string>();

/** What is left of a column's name without letter case, width, spaces and punctuation. */
export function toKey(name: string): string {
  const remembered = keys.get(name);
  if (remembered !== undefined) return remembered;
  const key = toKatakana(name.normalize("NFKC"))
    .toLowerCase()
    .replace(/[([【※](必須|任意|required|optional)|[^\p{L}\p{N}]/gu, "");
  if (keys.size < MAX_REMEMBERED && name.length < 100) keys.set(name, key);
  return key;
}
