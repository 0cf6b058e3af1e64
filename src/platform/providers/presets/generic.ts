import type { ProviderSettings } from "../../../base/settings/providers.js";
import type { Preset } from "../openid-provider.js";
import { isVerified } from "../profile.js";

/** Any OpenID Connect issuer. Only the operator knows whether its users can choose their own email addresses. */
export function generic({ name, ISSUER, CLIENT_SECRET, TRUST_EMAIL }: ProviderSettings<"generic">): Preset {
  return {
    label: name.charAt(0).toUpperCase() + name.slice(1),
    issuer: ISSUER,
    canReauthenticate: true,
    secret: () => CLIENT_SECRET,
    vouches: (claims) => TRUST_EMAIL === true && isVerified(claims),
  };
}
