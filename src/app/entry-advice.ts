import { ADMIN } from "../base/input/roles.js";
import type { Settings } from "../base/settings/settings.js";

/** Rules on who may enter that are valid, but can hardly be meant. */
export function adviceOnEntry(settings: Settings): string[] {
  const { SIGNIN_METHODS, PROVIDERS, SIGNUP, SIGNUP_DOMAINS, ADMIN_EMAILS, SECOND_FACTOR_FOR } = settings;
  const hasSignup = PROVIDERS.length > 0 || SIGNIN_METHODS.some((method) => method !== "passkey");
  const isOutside = (email: string): boolean =>
    !SIGNUP_DOMAINS.some((domain) => email.endsWith(`@${domain}`));
  const roles = SECOND_FACTOR_FOR === "everyone" ? [ADMIN] : SECOND_FACTOR_FOR;
  const lookAlike = !roles.includes(ADMIN) && roles.find((role) => /^admin(s|istrators?)$/.test(role));
  return [
    !hasSignup &&
      SIGNUP !== "closed" &&
      "Nobody can sign up: SIGNIN_METHODS has neither password nor code, and PROVIDERS is empty.",
    SIGNUP_DOMAINS.length > 0 &&
      ADMIN_EMAILS.some(isOutside) &&
      "ADMIN_EMAILS has an email address outside SIGNUP_DOMAINS, which cannot sign up.",
    lookAlike &&
      `SECOND_FACTOR_FOR names the role ${lookAlike}, but Kagiban's admins have the role ${ADMIN}.`,
  ].filter((line) => typeof line === "string");
}
