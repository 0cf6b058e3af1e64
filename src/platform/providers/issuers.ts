import { TENANT_PLACEHOLDER } from "../../base/settings/provider-values.js";

/** What each preset stores its identities under, unless its `ISSUER` is set. */
export const PRESET_ISSUERS = {
  google: "https://accounts.google.com",
  apple: "https://appleid.apple.com",
  github: "https://github.com/login/oauth",
  microsoft: `https://login.microsoftonline.com/${TENANT_PLACEHOLDER}/v2.0`,
  line: "https://access.line.me",
  yahoo: "https://auth.login.yahoo.co.jp/yconnect/v2",
} as const;

/** A preset has one even if it is not set up. Microsoft's has a placeholder for the tenant. */
export function issuerOf(name: string, settings: { ISSUER?: string } | undefined): string | undefined {
  const ofPreset = Object.hasOwn(PRESET_ISSUERS, name)
    ? PRESET_ISSUERS[name as keyof typeof PRESET_ISSUERS]
    : undefined;
  const issuer = settings?.ISSUER ?? ofPreset;
  return name === "github" ? issuer?.replace(/(\/login\/oauth)?$/, "/login/oauth") : issuer;
}
