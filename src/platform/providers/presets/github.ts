import { z } from "zod";
import type { ProviderSettings } from "../../../base/settings/providers.js";
import { attempt, BEGIN_SECONDS, FINISH_SECONDS } from "../attempt.js";
import { buildUrl, type Registration, redeem, tryClient } from "../code-flow.js";
import { PRESET_ISSUERS } from "../issuers.js";
import { textOf } from "../profile.js";
import { type Provider, ProviderFailure } from "../provider.js";
import { getJson } from "../request.js";

/** Only the id stays with a person. A login can be given up, and then taken by someone else. */
const userSchema = z.object({ id: z.int().positive(), name: z.unknown().optional() });
const emailsSchema = z.array(z.object({ email: z.string(), primary: z.boolean(), verified: z.boolean() }));

/** Plain OAuth, with no discovery and no ID token. Its REST API says who the person is. */
export function github(settings: ProviderSettings<"github">, callbackUrl: string): Provider {
  const { name, LABEL = "GitHub", ISSUER = PRESET_ISSUERS.github, CLIENT_ID, CLIENT_SECRET } = settings;
  const site = ISSUER.replace(/\/login\/oauth$/, "");
  const issuer = `${site}/login/oauth`;
  // GitHub Enterprise Server has the API on its own host.
  const api = /^https:\/\/(github|[^./]+\.ghe)\.com$/.test(site)
    ? site.replace("//", "//api.")
    : `${site}/api/v3`;
  const server = {
    issuer,
    authorization_endpoint: `${issuer}/authorize`,
    token_endpoint: `${issuer}/access_token`,
    token_endpoint_auth_methods_supported: ["client_secret_post"],
  };
  const registration: Registration = { server, clientId: CLIENT_ID, callbackUrl };

  return {
    name,
    label: LABEL,
    callbackUrl,
    canReauthenticate: false,
    serves: (other) => other === issuer,
    authorizationUrl: (visit) =>
      attempt(BEGIN_SECONDS, () => buildUrl(registration, visit, { scope: "user:email" })),
    identify: (parameters, visit) =>
      attempt(FINISH_SECONDS, async (signal) => {
        if (visit.freshAfterMs !== undefined)
          throw new ProviderFailure("stale", "GitHub cannot reauthenticate");
        const { accessToken } = await redeem(registration, CLIENT_SECRET, parameters, visit, signal);
        const user = userSchema.safeParse(await getJson(`${api}/user`, signal, accessToken)).data;
        if (!user) throw new ProviderFailure("invalid", `${api}/user gave no id`);
        const email = await findEmail(api, accessToken, signal);
        // GitHub may have verified the address years ago.
        return { issuer, subject: String(user.id), email, isVouched: false, firstName: textOf(user.name) };
      }),
    check: () => attempt(FINISH_SECONDS, (signal) => tryClient(registration, CLIENT_SECRET, signal)),
  };
}

/** It is only a suggestion, so a GitHub App that may not read email addresses works too. */
async function findEmail(api: string, accessToken: string, signal: AbortSignal): Promise<string | undefined> {
  const answer = await getJson(`${api}/user/emails`, signal, accessToken).catch(() => []);
  return emailsSchema.safeParse(answer).data?.find(({ primary, verified }) => primary && verified)?.email;
}
