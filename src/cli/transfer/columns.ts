import { toKatakana } from "../../base/input/name.js";

/** In the order of an export. */
export const COLUMNS = [
  "email",
  "familyName",
  "firstName",
  "familyNameKana",
  "firstNameKana",
  "id",
  "roles",
  "disabled",
  "createdAt",
  "passwordHash",
  // Not "profile": other systems' files have a column of that name, with plain text in it.
  "profileJson",
] as const;

export type Column = (typeof COLUMNS)[number];

/** A row needs only one name. A header needs both, or a column that we do not know would lose the other. */
export const REQUIRED_COLUMNS: readonly Column[] = ["email", "familyName", "firstName"];

const FAMILY_NAMES = ["familyName", "lastName", "surname", "姓", "氏", "名字", "苗字"];
const FIRST_NAMES = ["firstName", "givenName", "名", "名前"];
const READINGS = ["kana", "カナ", "フリガナ", "ヨミ", "ヨミガナ", "読み"];

const readingsOf = (names: string[]): string[] =>
  names.flatMap((name) => READINGS.flatMap((reading) => [name + reading, reading + name]));

const OTHER_NAMES: Record<Column, string[]> = {
  email: [
    "emailAddress",
    "mail",
    "mailAddress",
    "メールアドレス",
    "メール",
    "Eメール",
    "Eメールアドレス",
    "電子メール",
  ],
  familyName: FAMILY_NAMES,
  firstName: FIRST_NAMES,
  familyNameKana: ["セイ", ...readingsOf(FAMILY_NAMES)],
  firstNameKana: ["メイ", ...readingsOf(FIRST_NAMES)],
  id: ["userId", "uuid", "ユーザーID", "ユーザID"],
  roles: ["role", "ロール", "権限"],
  disabled: ["isDisabled", "無効", "無効フラグ", "利用停止"],
  createdAt: ["作成日時", "作成日", "登録日時", "登録日"],
  passwordHash: ["passwordDigest", "hashedPassword", "encryptedPassword", "パスワードハッシュ"],
  profileJson: [],
};

const BY_KEY = new Map(
  COLUMNS.flatMap((column) => [column, ...OTHER_NAMES[column]].map((name) => [toKey(name), column] as const)),
);

/** Bounds what is remembered and printed of a file whose every line has other keys. */
const MAX_NAMED = 50;
const MAX_NAME_CHARACTERS = 40;

/** Tells which column a header or a key means, and names each one that it does not know, once. */
export class Columns {
  private readonly ignored: Set<string>;
  private readonly seen = new Map<string, Column | undefined>();

  constructor(
    ignoredNames: readonly string[],
    private readonly notify: (notice: string) => void,
  ) {
    this.ignored = new Set(ignoredNames.map(toKey));
  }

  /** Names nothing, for lines that may turn out not to be the header. */
  peek(name: string): Column | undefined {
    const column = BY_KEY.get(toKey(name));
    if (!column || this.ignored.has(toKey(name))) return undefined;
    // `--ignore-column id` also means ユーザーID, but of `email` and `mail` one must be left.
    return this.ignored.has(toKey(column)) && !REQUIRED_COLUMNS.includes(column) ? undefined : column;
  }

  find(name: string): Column | undefined {
    if (this.seen.has(name)) return this.seen.get(name);
    const column = this.peek(name);
    if (this.seen.size > MAX_NAMED) return column;
    this.seen.set(name, column);
    if (this.seen.size > MAX_NAMED) this.notify("Any further unknown columns are skipped without a notice.");
    else if (!column) this.notify(this.noticeOf(name));
    return column;
  }

  private noticeOf(name: string): string {
    const key = toKey(name);
    if (BY_KEY.has(key)) return `Skipping the column ${quoteName(name)}, as asked.`;
    const hint = /pass|hash|パスワード/.test(key) ? " If it holds hashes, name it passwordHash." : "";
    return `Skipping the unknown column ${quoteName(name)}.${hint}`;
  }
}

export function isColumnName(name: string): boolean {
  return BY_KEY.has(toKey(name));
}

/** What stands in the place of a name may be a hash, or hold codes for the terminal. */
export function quoteName(name: string): string {
  if (/\$.*\$|[A-Za-z0-9+/]{32}/s.test(name)) return "whose name looks like a hash";
  const printable = [...name.replace(/\p{C}/gu, " ").trim()];
  return `"${printable.slice(0, MAX_NAME_CHARACTERS).join("")}${printable.length > MAX_NAME_CHARACTERS ? "…" : ""}"`;
}

function toKey(name: string): string {
  return toKatakana(name.normalize("NFKC"))
    .toLowerCase()
    .replace(/[([【※](必須|任意|required|optional)|[^\p{L}\p{N}]/gu, "");
}
