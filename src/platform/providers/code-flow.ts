import { randomUUID } from "node:crypto";
import type { ClientAuth, Configuration, ServerMetadata } from "openid-client";
import { refusalOf } from "./attempt.js";
import { ProviderFailure, type Visit } from "./provider.js";
import { request } from "./request.js";

/** One provider, and who we are there. */
export interface Registration {
  server: ServerMetadata;
  clientId: string;
  callbackUrl: string;
}

export interface Tokens {
  accessToken: string;
  /** Not checked yet. */
  idToken: unknown;
}

/** How token endpoints say that a code is wrong. */
const WRONG_CODE = /^(invalid_grant|invalid_request|bad_verification_code)$/;

/** Where OAuth's authorization code flow begins, with `state` and PKCE. */
export async function buildUrl(
  registration: Registration,
  { state, verifier }: Visit,
  parameters: Record<string, string>,
): Promise<string> {
  const client = await import("openid-client");
  const url = client.buildAuthorizationUrl(await configure(registration), {
    ...parameters,
    redirect_uri: registration.callbackUrl,
    state,
    code_challenge: await client.calculatePKCECodeChallenge(verifier),
    code_challenge_method: "S256",
  });
  // Apple does not read a + as a space.
  url.search = url.search.replaceAll("+", "%20");
  return url.href;
}

/** Checks the callback's `state`, `iss` and `error`, and trades its code for tokens. */
export async function redeem(
  registration: Registration,
  secret: string,
  parameters: URLSearchParams,
  { state, verifier }: Pick<Visit, "state" | "verifier">,
  signal: AbortSignal,
): Promise<Tokens> {
  const client = await import("openid-client");
  const configuration = await configure(registration, authenticate(registration, secret));
  let idToken: unknown;
  configuration[client.customFetch] = async (url, options) => {
    const response = await request(url, { ...options, signal });
    const { id_token, ...body }: Record<string, unknown> = Object(await response.json().catch(() => ({})));
    const error = typeof body.error === "string" ? body.error : "";
    // Some call a wrong secret `access_denied`, as if the person had cancelled.
    if (response.status === 401 && !WRONG_CODE.test(error)) throw refusalOf("invalid_client");
    // Whatever the status: GitHub's errors come with 200.
    if (error) throw refusalOf(error);
    // The ID token is left to `id-token.ts`. openid-client allows one spelling of the issuer, and no HS256 signature.
    idToken = id_token;
    return Response.json(body, { status: response.ok ? 200 : response.status });
  };
  const callback = new URL(`${registration.callbackUrl}?${parameters}`);
  const checks = { expectedState: state, pkceCodeVerifier: verifier };
  const { access_token } = await client.authorizationCodeGrant(configuration, callback, checks);
  return { accessToken: access_token, idToken };
}

/** Redeems a code that does not exist. Most providers then say whether the code or the client is wrong. */
export async function tryClient(
  registration: Registration,
  secret: string,
  signal: AbortSignal,
): Promise<void> {
  const visit = { state: randomUUID(), verifier: randomUUID() + randomUUID() };
  const answer = new URLSearchParams({
    code: randomUUID(),
    state: visit.state,
    iss: registration.server.issuer,
  });
  try {
    await redeem(registration, secret, answer, visit, signal);
  } catch (error) {
    const { cause } = error as Error;
    if (!(cause instanceof ProviderFailure && WRONG_CODE.test(cause.refusal ?? ""))) throw error;
  }
}

async function configure({ server, clientId }: Registration, auth?: ClientAuth): Promise<Configuration> {
  const client = await import("openid-client");
  const configuration = new client.Configuration(server, clientId, undefined, auth);
  // The settings and `discover` have let http through only on loopback.
  client.allowInsecureRequests(configuration);
  // The caller has a deadline of its own.
  configuration.timeout = 0;
  return configuration;
}

/**
 * HTTP Basic is the standard's default. But providers disagree on whether it is percent-encoded, so
 * credentials for which that matters go in the form where they may.
 */
function authenticate({ server, clientId }: Registration, secret: string): ClientAuth {
  const methods = server.token_endpoint_auth_methods_supported ?? [];
  const basic = `${encodeURIComponent(clientId)}:${encodeURIComponent(secret)}`;
  const suitsBasic = methods.includes("client_secret_basic") && !basic.includes("%");
  return (_server, _client, form, headers) => {
    if (suitsBasic || !methods.includes("client_secret_post")) {
      headers.set("authorization", `Basic ${btoa(basic)}`);
    } else {
      form.set("client_id", clientId);
      form.set("client_secret", secret);
    }
  };
}
