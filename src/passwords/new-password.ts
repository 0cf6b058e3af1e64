import { parseEmail } from "../input/email.js";
import { Fault } from "../input/fault.js";
import { parsePassword } from "../input/password.js";
import { countCharacters } from "../input/text.js";
import { isCommonPassword } from "./common-passwords.js";

const MIN_CHARACTERS = 8;

const TOO_SHORT = new Fault("TOO_SHORT", {
  en: `Use at least ${MIN_CHARACTERS} characters.`,
  ja: `${MIN_CHARACTERS}文字以上で入力してください。`,
});

const COMMON = new Fault("PASSWORD_COMMON", {
  en: "This password is too common, and easy to guess.",
  ja: "よく使われていて推測されやすいパスワードです。",
});

const IS_EMAIL = new Fault("PASSWORD_IS_EMAIL", {
  en: "Do not use your email address as your password.",
  ja: "メールアドレスはパスワードに使えません。",
});

const IS_APP_NAME = new Fault("PASSWORD_IS_APP_NAME", {
  en: "Do not use the name of this service as your password.",
  ja: "サービス名はパスワードに使えません。",
});

/** A password that is being set. `email` is the address as its owner typed it. */
export function parseNewPassword(typed: string, known: { email: string; appName: string }): string | Fault {
  const password = parsePassword(typed);
  if (password instanceof Fault) return password;
  if (countCharacters(password) < MIN_CHARACTERS) return TOO_SHORT;

  const folded = fold(password);
  if (isCommonPassword(folded)) return COMMON;
  const email = fold(known.email).trim();
  if (isBuiltOn(folded, email) || folded === email.split("@")[0]) return IS_EMAIL;
  if (isSameAddress(password, known.email)) return IS_EMAIL;
  if (isBuiltOn(folded, fold(known.appName))) return IS_APP_NAME;
  return password;
}

function isSameAddress(password: string, email: string): boolean {
  const address = parseEmail(password);
  return typeof address === "string" && address === parseEmail(email);
}

function fold(text: string): string {
  return text.normalize("NFKC").toLowerCase();
}

/** True when only digits, spaces and punctuation set the two apart, as in `Kagiban2026!`. */
function isBuiltOn(password: string, word: string): boolean {
  const letters = (text: string): string => text.replace(/\P{L}/gu, "");
  return password === word || (letters(word) !== "" && letters(password) === letters(word));
}
