import type { ProviderSettings } from "../../../base/settings/providers.js";
import { PRESET_ISSUERS } from "../issuers.js";
import type { Preset } from "../openid-provider.js";

export function yahoo(settings: ProviderSettings<"yahoo">): Preset {
  return {
    label: "Yahoo! JAPAN",
    issuer: settings.ISSUER ?? PRESET_ISSUERS.yahoo,
    canReauthenticate: true,
    secret: () => settings.CLIENT_SECRET,
    // Otherwise someone who does not consent is left on Yahoo's front page.
    parameters: { bail: "1" },
    cancelsWithoutError: true,
    // The name and the email address come only from there.
    userInfo: "if allowed",
    // The address is a contact that the person chose, at any domain.
    vouches: () => false,
  };
}
