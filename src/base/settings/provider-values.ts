// Parsers for the settings of sign-in providers. They throw as those of `values.ts` do.

import { isLoopback, list } from "./values.js";

/** In the issuer of Microsoft, it stands for the id of the person's tenant. */
export const TENANT_PLACEHOLDER = "{tenantid}";
export const TENANT_ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

export function parseProviderNames(text: string): string[] {
  const names = list(text.toLowerCase());
  const isName = (name: string): boolean => /^(?!none$)(?=.{1,32}$)[a-z][a-z0-9]*(-[a-z0-9]+)*$/.test(name);
  if (names.every(isName)) return [...new Set(names)];
  throw new Error("must be none, or names such as google,my-corp, of up to 32 letters, digits and hyphens");
}

/** Identities are stored under the result, so every spelling of one issuer gives the same. */
export function parseIssuer(text: string): string {
  const url = /^https?:\/\/[^\s?#@]+$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (!url || url.href.length > 500 || (url.protocol === "http:" && !isLoopback(text))) {
    throw new Error("must be an https URL with no query or password. Only a loopback address may use http");
  }
  const path = url.pathname.replace(/(\/|\/\.well-known\/openid-configuration)+$/, "");
  return url.origin + path.replace(encodeURI(TENANT_PLACEHOLDER), TENANT_PLACEHOLDER);
}

export function parseIssuerTemplate(text: string): string {
  const issuer = parseIssuer(text);
  if (issuer.includes(`/${TENANT_PLACEHOLDER}`)) return issuer;
  throw new Error(`must have ${TENANT_PLACEHOLDER} in its path, in place of the tenant`);
}

export function parseTenant(text: string): string {
  const tenant = text.toLowerCase();
  if (TENANT_ID.test(tenant) || ["common", "organizations", "consumers"].includes(tenant)) return tenant;
  throw new Error("must be a directory (tenant) ID, which is a UUID, or common, organizations or consumers");
}

export function parseCredential(text: string): string {
  if (/^[^\p{Cc}\p{Cs}]{1,2000}$/u.test(text)) return text;
  throw new Error("must be one line of at most 2000 characters");
}
