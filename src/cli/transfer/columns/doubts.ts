// Values that the import does not read, but that look as if they kept a user out. To act on one would be a
// guess, and to skip it could let the user in. So the row is faulty until a flag settles it.

import { fromJson } from "../rows/fields.js";
import { toKey } from "../rows/name-key.js";
import { restricts } from "../values/access.js";
import { isEmpty, isSet } from "../values/flags.js";
import { type AccessColumn, accessColumnOf, NEVER_SILENT } from "./access-columns.js";
import type { Choices } from "./choices.js";
import { type OurColumn, toPrintable } from "./column-names.js";
import { valueColumnOf } from "./value-columns.js";

const MAX_DEPTH = 4;

const LIKE_DELETED = /delet|cancell?ed|削除|退会/;
const LIKE_DISABLED = /(?<!un)(b?locked|banned)|suspend|disabled|deactivat|停止|凍結/;
const LIKE_A_SECRET = /(otp|mfa|2fa|twofactor|authenticator).*(secret|seed)|secret.*(otp|mfa|2fa|twofactor)/;
const ABOUT_SOMETHING_ELSE =
  /notif|news|mail|market|subscri|trial|plan|order|comment|post|push|sms|otp|mfa|2fa|twofactor|(?<!ac)count$|reason|by(id)?$|ids?$|users$|^can(?!cel)|enabled$|配信|通知|理由/;
/** In such an object, a bare `verified` or `active` is about the user. */
const ABOUT_THE_USER = /^(e?mails?(addresses)?|local|auth|account|user|flags|security)$/;

/** The fault of a column that is skipped, or that `--map` reads only a part of. */
export function doubtAbout(name: string, value: unknown, choices: Choices): string | undefined {
  const isOwn =
    choices.mappingsFrom(name).some(({ ours }) => ours === "email") || ABOUT_THE_USER.test(toKey(name));

  function search(path: string[], given: unknown): string | undefined {
    const text = path.join(".");
    if (choices.ignores(text) || choices.mapsWhole(text)) return undefined;
    const inner = fromJson(given);
    const column = meaningOf(path, inner, isOwn);
    if (column) {
      const shown = toPrintable(text);
      return `${shown}: It may decide how the user gets in. Read it with --map ${column}=${shown}, or skip it with --ignore-column ${shown}.`;
    }
    if (typeof inner !== "object" || !inner || path.length === MAX_DEPTH) return undefined;
    // The items of other lists are things of their own, such as posts.
    if (Array.isArray(inner) && !isOwn) return undefined;
    for (const [key, child] of Object.entries(Array.isArray(inner) ? inner.slice(0, 1) : inner)) {
      const doubt = search([...path, key], child);
      if (doubt) return doubt;
    }
    return undefined;
  }
  return search([name], value);
}

/** The column of ours that the value looks like, if it would then make a difference. */
function meaningOf(path: string[], value: unknown, isOwn: boolean): OurColumn | undefined {
  if (isEmpty(value)) return undefined;
  const [leaf, withParent] = [path.at(-1) ?? "", path.slice(-2).join(" ")];
  const isSecret = [leaf, withParent].some((name) => valueColumnOf(name) === "totpSecret");
  if (typeof value === "string" && (isSecret || LIKE_A_SECRET.test(toKey(withParent)))) return "totpSecret";

  const known = accessColumnOf(withParent) ?? ofLeaf(leaf, path.at(-2) ?? "", isOwn);
  if (known) return restricts(known, value) ? known : undefined;

  const key = toKey(withParent);
  if (ABOUT_SOMETHING_ELSE.test(key) || isSet(value) !== true) return undefined;
  return LIKE_DELETED.test(key) ? "deleted" : LIKE_DISABLED.test(key) ? "disabled" : undefined;
}

function ofLeaf(leaf: string, parent: string, isOwn: boolean): AccessColumn | undefined {
  const column = accessColumnOf(leaf);
  if (!column || isOwn) return column;
  const isVague = column === "state" || NEVER_SILENT.includes(column);
  return isVague || ABOUT_SOMETHING_ELSE.test(toKey(parent)) ? undefined : column;
}
