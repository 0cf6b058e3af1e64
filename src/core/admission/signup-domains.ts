import { parseEmail } from "../../base/input/email.js";
import { Fault } from "../../base/input/fault.js";
import type { Settings } from "../../base/settings/settings.js";

/** An email address that an account is to get. The domains are public, so a refusal tells of no account. */
export function parseNewEmail(
  typed: string,
  { SIGNUP_DOMAINS }: Pick<Settings, "SIGNUP_DOMAINS">,
): string | Fault {
  const email = parseEmail(typed);
  if (email instanceof Fault || SIGNUP_DOMAINS.length === 0) return email;
  if (SIGNUP_DOMAINS.some((domain) => email.endsWith(`@${domain}`))) return email;
  return new Fault("DOMAIN_NOT_ALLOWED", {
    en: `Use an email address at ${SIGNUP_DOMAINS.join(" or ")}.`,
    ja: `${SIGNUP_DOMAINS.join("、")} のメールアドレスを入力してください。`,
  });
}
