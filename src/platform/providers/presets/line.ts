import type { ProviderSettings } from "../../../base/settings/providers.js";
import { PRESET_ISSUERS } from "../issuers.js";
import type { Preset } from "../openid-provider.js";

export function line({ ISSUER = PRESET_ISSUERS.line, CLIENT_SECRET }: ProviderSettings<"line">): Preset {
  return {
    label: "LINE",
    issuer: ISSUER,
    canReauthenticate: true,
    secret: () => CLIENT_SECRET,
    postsSecret: true,
    // Web login signs with the channel secret, although the discovery document names only ES256.
    hmacSecret: CLIENT_SECRET,
    userInfo: "never",
    vouches: () => false,
  };
}
