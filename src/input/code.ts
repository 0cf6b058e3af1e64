import { Fault } from "./fault.js";

/** An emailed code, typed in either width and grouped in any way. A string, for its leading zeros. */
export function parseCode(typed: string, digits: number): string | Fault {
  const code = typed.normalize("NFKC").replace(/[\s\p{Dash}ー\p{Default_Ignorable_Code_Point}]/gu, "");
  if (code.length === digits && /^[0-9]+$/.test(code)) return code;
  return new Fault("INVALID_FORMAT", {
    en: `Enter the ${digits} digits from the mail.`,
    ja: `メールに記載された${digits}桁の数字を入力してください。`,
  });
}
