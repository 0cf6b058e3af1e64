import { TENANT_ID, TENANT_PLACEHOLDER } from "../../../base/settings/provider-values.js";
import type { ProviderSettings } from "../../../base/settings/providers.js";
import { wrongClaim } from "../id-token.js";
import { PRESET_ISSUERS } from "../issuers.js";
import type { Preset } from "../openid-provider.js";
import { ProviderFailure } from "../provider.js";

/** The tenant of all personal accounts. */
const CONSUMERS = "9188040d-6c67-4c5b-b112-36a304b66dad";

/** Each tenant is an issuer of its own. One discovery document serves them all, with a template as its issuer. */
export function microsoft(settings: ProviderSettings<"microsoft">): Preset {
  const { ISSUER: template = PRESET_ISSUERS.microsoft, CLIENT_SECRET, TENANT = "common" } = settings;
  const issuerOf = (tenant: string): string => template.replace(TENANT_PLACEHOLDER, tenant);
  const onlyTenant = TENANT === "consumers" ? CONSUMERS : TENANT_ID.exec(TENANT)?.[0];
  const isAllowed = (tenant: string): boolean =>
    onlyTenant ? tenant === onlyTenant : TENANT === "common" || tenant !== CONSUMERS;
  return {
    label: "Microsoft",
    issuer: onlyTenant ? issuerOf(onlyTenant) : template,
    discoveryBase: issuerOf(TENANT),
    canReauthenticate: true,
    secret: () => CLIENT_SECRET,
    postsSecret: true,
    // `xms_edov` speaks of the ID token's own `email`.
    userInfo: "never",
    admit({ iss, tid }) {
      if (typeof tid !== "string" || !TENANT_ID.test(tid)) throw wrongClaim("tid");
      if (iss !== issuerOf(tid)) throw wrongClaim("iss");
      if (!isAllowed(tid))
        throw new ProviderFailure("outsider", "the account is not one of the configured tenant");
      return iss;
    },
    serves(issuer) {
      const start = template.indexOf(TENANT_PLACEHOLDER);
      const tenant = issuer.slice(start, start + CONSUMERS.length);
      return TENANT_ID.test(tenant) && issuer === issuerOf(tenant) && isAllowed(tenant);
    },
    // A tenant can set `email` to anything. This claim says that it has proved to own the domain.
    vouches: ({ xms_edov }) => xms_edov === true || xms_edov === "1",
  };
}
