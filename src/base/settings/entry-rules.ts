import { Fault } from "../input/fault.js";
import { parseRoles } from "../input/roles.js";
import { domain, list } from "./values.js";

export const SIGNIN_METHODS = ["password", "passkey", "code"] as const;

export type SigninMethod = (typeof SIGNIN_METHODS)[number];

/** Only `none` is an empty list, so a stray comma is a fault. */
function items(text: string): string[] {
  const found = list(text);
  return found.length > 0 || text.toLowerCase() === "none" ? found : [text];
}

export function parseSigninMethods(text: string): SigninMethod[] {
  const typed = items(text.toLowerCase());
  const methods = SIGNIN_METHODS.filter((method) => typed.includes(method));
  if (methods.length === new Set(typed).size) return methods;
  throw new Error(`must be none, or some of ${SIGNIN_METHODS.join(", ")}. Providers are listed in PROVIDERS`);
}

/** Empty for any domain. `none` would read as "nobody", so it is refused like any name without a dot. */
export function parseSignupDomains(text: string): string[] {
  if (text.toLowerCase() === "any") return [];
  try {
    const domains = items(text).map((typed) => domain(typed.replace(/^@/, "")));
    if (domains.length > 0 && domains.every((name) => name.includes("."))) return [...new Set(domains)];
  } catch {
    // One message serves every fault.
  }
  throw new Error("must be any, or domains such as example.com, separated by commas and with no wildcard");
}

/** A word such as `all` or `true` would name a role that nobody has, and so protect nobody. */
const MEANT_AS_A_SWITCH: readonly string[] = [
  "everyone",
  "none",
  "all",
  "everybody",
  "true",
  "false",
  "on",
  "off",
];

export function parseSecondFactorFor(text: string): "everyone" | string[] {
  if (text.toLowerCase() === "everyone") return "everyone";
  const roles = parseRoles(items(text));
  if (roles instanceof Fault || roles.some((role) => MEANT_AS_A_SWITCH.includes(role))) {
    throw new Error("must be none, everyone, or roles such as admin, separated by commas");
  }
  return roles;
}
