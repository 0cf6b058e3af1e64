import { prefixOf } from "../../base/settings/providers.js";
import type { Settings } from "../../base/settings/settings.js";
import { createProviders } from "../../platform/providers/create-providers.js";
import type { Provider, ProviderFailure } from "../../platform/providers/provider.js";
import { type Finding, fail, ok } from "./finding.js";

export function checkProviders(settings: Settings): Promise<Finding[]> {
  return Promise.all(createProviders(settings).map(checkProvider));
}

async function checkProvider(provider: Provider): Promise<Finding> {
  const { name, callbackUrl } = provider;
  const callback = `Its callback URL is ${callbackUrl}`;
  try {
    await provider.check();
    return ok(`${name} answers. ${callback}`);
  } catch (error) {
    const failure = error as ProviderFailure;
    return fail(`${name}: ${failure.message}. ${callback}`, adviseOn(failure, prefixOf(name)));
  }
}

function adviseOn({ reason, message, refusal = "" }: ProviderFailure, prefix: string): string {
  if (/CERT|SIGNATURE/.test(message)) {
    return "For a private authority, set NODE_EXTRA_CA_CERTS in the environment, not in .env.";
  }
  if (reason === "unavailable")
    return "Check that the provider is up, and that this machine may connect to it.";
  if (/^\d*$/.test(refusal))
    return `Check the issuer or the tenant in the settings that start with ${prefix}.`;
  return `Check ${prefix}CLIENT_ID, its secret or key, and the callback URL that the provider has.`;
}
