import type { AccessColumn } from "../columns/access-columns.js";
import { toPrintable } from "../columns/column-names.js";
import type { Row, Sign } from "../rows/row.js";
import { spelledOut } from "./cell.js";
import { isEmpty, isEndOfTime, isInFuture, isSet, parseFlag, toWord } from "./flags.js";
import { Refusal } from "./refusal.js";

/** What a row says about getting in. Of several columns, the strictest counts. */
export interface Access {
  disabled?: boolean;
  deleted?: boolean;
  unconfirmed?: boolean;
  hasSecondFactor?: boolean;
  /** It counts where `hasSecondFactor` says nothing. */
  suggestsFactor?: boolean;
  /** One that is not TOTP. */
  hasOtherFactor?: boolean;
}

const DISABLED: Access = { disabled: true };
const DELETED: Access = { deleted: true };
const UNCONFIRMED: Access = { unconfirmed: true };

const meaning = (words: string, access: Access): [string, Access][] =>
  words.split(" ").map((word) => [word, access]);

const STATUSES = new Map([
  ...meaning("active enabled activated approved confirmed verified registered normal ok valid", {}),
  ...meaning("有効 利用中 通常 正常 本登録 本会員 在籍 アクティブ 承認済 確認済 認証済", {}),
  ...meaning(
    "disabled inactive blocked banned locked lockedout suspended deactivated deprovisioned",
    DISABLED,
  ),
  ...meaning(
    "closed terminated frozen archived expired rejected revoked compromised pendingapproval unapproved",
    DISABLED,
  ),
  ...meaning(
    "無効 停止 停止中 利用停止 利用停止中 一時停止 凍結 凍結中 ロック ロック中 休止 休会 承認待ち 未承認",
    DISABLED,
  ),
  ...meaning("deleted removed withdrawn 削除 削除済 退会 退会済", DELETED),
  ...meaning(
    "unconfirmed unverified invited pendingverification pendingconfirmation 仮登録 仮会員 未確認 未認証",
    UNCONFIRMED,
  ),
  // It may wait for the user's mailbox, or for an admin.
  ...meaning("pending 保留", { ...DISABLED, ...UNCONFIRMED }),
]);

const NO_FACTOR = /^(none|disabled|inactive|unset|無効|未設定|\[\]|\{\})$/;

const EMPTY = new Refusal("It is empty, so it does not say whether the user may sign in.");
const NO_STATUS = new Refusal(
  "It is no status that the import knows. For a column of true and false, add --map enabled=NAME or --map disabled=NAME.",
);

const statusOf = (value: unknown): Access | undefined =>
  STATUSES.get(toWord(value).replace(/[\s_-]|(?<=済)み/g, ""));

/** A column of yes and no may also be written in words: "enabled" in `disabled`, or "banned" in `active`. */
function either(answer: boolean | Refusal, value: unknown, yes: Access, no: Access): Access | Refusal {
  if (answer instanceof Refusal) return statusOf(value) ?? answer;
  return answer ? yes : no;
}

/** How each column is read, and what it means when it is empty. */
const RULES: Record<AccessColumn, { read(value: unknown): Access | Refusal; empty?: Access | Refusal }> = {
  disabled: { read: (value) => either(isSet(value), value, DISABLED, {}) },
  disabledUntil: { read: (value) => either(isInFuture(value), value, DISABLED, {}) },
  enabled: { read: (value) => either(parseFlag(value), value, {}, DISABLED), empty: EMPTY },
  enabledAt: { read: (value) => either(isSet(value), value, {}, DISABLED), empty: DISABLED },
  enabledUntil: { read: (value) => either(isInFuture(value, Math.min), value, {}, DISABLED) },
  status: { read: (value) => statusOf(value) ?? NO_STATUS, empty: EMPTY },
  state: { read: (value) => statusOf(value) ?? unknownState(toWord(value)) },
  deleted: { read: (value) => (isEndOfTime(value) ? {} : either(isSet(value), value, DELETED, {})) },
  emailVerified: {
    // Some systems write the start of Unix time for "never".
    read: (value) => either(!toWord(value).startsWith("1970-01-01") && isSet(value), value, {}, UNCONFIRMED),
    empty: UNCONFIRMED,
  },
  emailUnverified: { read: (value) => either(parseFlag(value), value, UNCONFIRMED, {}) },
  hasSecondFactor: { read: (value) => ({ hasSecondFactor: isOn(value) }) },
  secondFactorMethod: { read: (value) => ({ suggestsFactor: isOn(value) }) },
  hasOtherFactor: { read: (value) => ({ hasOtherFactor: isOn(value) }) },
};

/** More often a part of a postal address. But no place is named like a constant of a program. */
function unknownState(word: string): Access | Refusal {
  if (/block|ban+ed|suspend/.test(word)) return DISABLED;
  return /^-?\d+$|_/.test(word) ? NO_STATUS : {};
}

/** Any value that is no "no" names a method, such as "sms". */
function isOn(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : isSet(value) !== false && !NO_FACTOR.test(toWord(value));
}

/** Whether the value is understood, and keeps the user out or asks more of them. An object only holds values. */
export function restricts(column: AccessColumn, value: unknown): boolean {
  if (typeof spelledOut(value) === "object") return false;
  const meant = RULES[column].read(value);
  return !(meant instanceof Refusal) && Object.values(meant).includes(true);
}

/** Adds to `faults` what cannot be understood. */
export function parseAccess({ signs, said, doubt }: Row, faults: string[]): Access {
  const { disabled, deleted, unconfirmed, hasSecondFactor } = said ?? {};
  const access: Access = { disabled, deleted, unconfirmed, hasSecondFactor };
  if (doubt) faults.push(doubt);
  for (const sign of signs) {
    const { read, empty = {} } = RULES[sign.column];
    const meant = isEmpty(sign.value) ? empty : read(sign.value);
    if (meant instanceof Refusal) faults.push(faultOf(sign, meant));
    else for (const key of Object.keys(meant) as (keyof Access)[]) access[key] ||= meant[key];
  }
  return access;
}

function faultOf({ name }: Sign, { reason }: Refusal): string {
  return `${toPrintable(name)}: ${reason} If the column does not matter, skip it with --ignore-column.`;
}
