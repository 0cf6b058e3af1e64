import type { ProviderSettings } from "../../../base/settings/providers.js";
import { wrongClaim } from "../id-token.js";
import { PRESET_ISSUERS } from "../issuers.js";
import type { Preset } from "../openid-provider.js";
import { isAtDomain, isVerified, textOf } from "../profile.js";
import { ProviderFailure } from "../provider.js";

const GMAIL_DOMAINS: readonly string[] = ["gmail.com", "googlemail.com"];

export function google(settings: ProviderSettings<"google">): Preset {
  const { ISSUER: issuer = PRESET_ISSUERS.google, CLIENT_SECRET, DOMAIN } = settings;
  return {
    label: "Google",
    issuer,
    // It cannot be asked to check a person again.
    canReauthenticate: false,
    secret: () => CLIENT_SECRET,
    postsSecret: true,
    // Only a hint for its list of accounts. The claim decides.
    parameters: DOMAIN ? { hd: DOMAIN } : {},
    admit({ iss, hd }) {
      if (iss !== issuer && iss !== issuer.replace(/^https?:\/\//, "")) throw wrongClaim("iss");
      if (DOMAIN && textOf(hd)?.toLowerCase() !== DOMAIN) {
        throw new ProviderFailure("outsider", "the account is not one of the configured domain");
      }
      return issuer;
    },
    // Any other address was verified once, and may have changed hands since. `hd` marks Google Workspace.
    vouches: (claims) => isVerified(claims) && (isAtDomain(claims, GMAIL_DOMAINS) || !!textOf(claims.hd)),
  };
}
