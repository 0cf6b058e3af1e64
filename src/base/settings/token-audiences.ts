import { line, list } from "./values.js";

/** Some verifiers ignore the letter case of an audience, or a slash at its end. */
const looseFormOf = (audience: string): string => audience.toLowerCase().replace(/\/$/, "");

export function parseTokenAudiences(text: string): string[] {
  const audiences = list(text.replaceAll(";", ",")).map(line);
  // A session that may only set up a second factor has such an audience.
  if (audiences.some((audience) => looseFormOf(audience).startsWith("urn:kagiban:")))
    throw new Error(
      "must hold nothing that starts with urn:kagiban:, which is kept for Kagiban's own tokens",
    );
  return audiences;
}

export function hasAudience(audiences: readonly string[], wanted: string): boolean {
  return audiences.map(looseFormOf).includes(looseFormOf(wanted));
}
