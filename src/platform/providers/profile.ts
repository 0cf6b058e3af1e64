import type { Claims } from "./id-token.js";
import { type Person, ProviderFailure } from "./provider.js";

export const textOf = (value: unknown): string | undefined =>
  typeof value === "string" && value.trim() !== "" ? value : undefined;

/** Apple and Amazon Cognito send it as a string. */
export const isVerified = ({ email_verified }: Claims): boolean =>
  email_verified === true || email_verified === "true";

export const isAtDomain = ({ email }: Claims, domains: readonly string[]): boolean =>
  domains.some((domain) => textOf(email)?.toLowerCase().endsWith(`@${domain}`));

export function profileOf(claims: Claims): Pick<Person, "email" | "familyName" | "firstName"> {
  const [familyName, givenName, whole] = [claims.family_name, claims.given_name, claims.name].map(textOf);
  const email = textOf(claims.email);
  if (whole && !(familyName && givenName)) return { email, firstName: whole };
  return { email, familyName, firstName: givenName };
}

export function isComplete(claims: Claims): boolean {
  const { email, firstName } = profileOf(claims);
  return Boolean(email && firstName) && claims.email_verified !== undefined;
}

/** Fills in what the ID token lacks. Only the profile is taken: UserInfo is not signed. */
export function withUserInfo(claims: Claims, userInfo: unknown): Claims {
  const { sub, email, email_verified, name, given_name, family_name }: Record<string, unknown> =
    Object(userInfo);
  if (sub !== claims.sub)
    throw new ProviderFailure("invalid", 'UserInfo has another "sub" than the ID token');
  const named = { name, given_name, family_name, ...claims };
  // `email_verified` speaks only of the address that it came with.
  if (!textOf(claims.email)) return { ...named, email, email_verified };
  return email === claims.email ? { email_verified, ...named } : named;
}
