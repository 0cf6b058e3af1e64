import { SignJWT } from "jose";
import type { ProviderSettings } from "../../../base/settings/providers.js";
import { PRESET_ISSUERS } from "../issuers.js";
import type { Preset } from "../openid-provider.js";
import { isAtDomain, isVerified, textOf } from "../profile.js";

const APPLE_DOMAINS: readonly string[] = [
  "icloud.com",
  "me.com",
  "mac.com",
  "privaterelay.appleid.com",
  "private.icloud.com",
];

export function apple(settings: ProviderSettings<"apple">): Preset {
  const { ISSUER: issuer = PRESET_ISSUERS.apple, CLIENT_ID, TEAM_ID, KEY_ID, PRIVATE_KEY } = settings;
  return {
    label: "Apple",
    issuer,
    canReauthenticate: false,
    // One for each request, so that none ever needs renewing.
    secret: () =>
      new SignJWT({ iss: TEAM_ID, sub: CLIENT_ID, aud: issuer })
        .setProtectedHeader({ alg: "ES256", kid: KEY_ID })
        .setIssuedAt()
        .setExpirationTime("5 minutes")
        .sign(PRIVATE_KEY),
    postsSecret: true,
    // It gives the name and the email address only to a form.
    parameters: { scope: "openid name email", response_mode: "form_post" },
    userInfo: "never",
    vouches: (claims) => isVerified(claims) && isAtDomain(claims, APPLE_DOMAINS),
    // Sent once, at the first consent. The field is not signed, so the email address in it is not read.
    namesIn(parameters) {
      try {
        const { firstName, lastName } = JSON.parse(parameters.get("user") ?? "").name;
        return { familyName: textOf(lastName), firstName: textOf(firstName) };
      } catch {
        return {};
      }
    },
  };
}
