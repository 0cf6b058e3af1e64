import { z } from "zod";
import { isLoopback } from "../../base/settings/values.js";
import { ProviderFailure } from "./provider.js";
import { getJson } from "./request.js";

const metadataSchema = z.object({
  issuer: z.string(),
  authorization_endpoint: z.url(),
  token_endpoint: z.url(),
  jwks_uri: z.url(),
  userinfo_endpoint: z.url().optional(),
  token_endpoint_auth_methods_supported: z.array(z.string()).optional().catch(undefined),
  authorization_response_iss_parameter_supported: z.boolean().optional().catch(undefined),
});

export type Metadata = z.output<typeof metadataSchema>;

/** Reads the discovery document under `base`, which must be that of `issuer`. */
export async function discover(base: string, issuer: string, signal: AbortSignal): Promise<Metadata> {
  const document = await getJson(`${base}/.well-known/openid-configuration`, signal);
  const { data, error } = metadataSchema.safeParse(document);
  if (!data) throw faulty(`has no valid ${String(error.issues[0]?.path[0] ?? "content")}`);
  if (data.issuer.replace(/\/$/, "") !== issuer) {
    throw faulty(`is for the issuer ${JSON.stringify(data.issuer.slice(0, 200))}, not for ${issuer}`);
  }
  for (const name of ["authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint"] as const) {
    const url = data[name];
    if (url === undefined || url.startsWith("https://")) continue;
    const isLocal = url.startsWith("http://") && isLoopback(url) && isLoopback(base);
    if (!isLocal) throw faulty(`has a ${name} that is not https`);
  }
  return data;
}

const faulty = (words: string): ProviderFailure =>
  new ProviderFailure("invalid", `the discovery document ${words}`);
