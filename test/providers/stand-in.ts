// Stand-ins for providers, which answer as a test tells them to. Every request of this
// process for a host other than 127.0.0.1 goes to them, so presets keep their real URLs and
// nothing leaves the machine.

import { createHash, generateKeyPairSync, randomUUID } from "node:crypto";
import { text } from "node:stream/consumers";
import { SignJWT } from "jose";
import { beforeEach, vi } from "vitest";
import { deliver, listenOnLoopback, providerSettings } from "../support/identity-provider.js";
import { PUBLIC_URL } from "../support/server.js";

export const CLIENT_ID = "kagiban-app";
export const CLIENT_SECRET = "hunter2-hunter2-hunter2-hunter2-0";

export const newKey = (kid = randomUUID()) => ({
  kid,
  alg: "ES256",
  ...generateKeyPairSync("ec", { namedCurve: "P-256" }),
});
export const sign = (claims, { alg, kid, privateKey }) =>
  new SignJWT(claims).setProtectedHeader({ alg, kid }).sign(privateKey);
export const signWithSecret = (claims, secret = CLIENT_SECRET) =>
  sign(claims, { alg: "HS256", privateKey: Buffer.from(secret) });

/** `routes` maps a URL to a function that gives JSON, or answers by itself and gives nothing. */
export async function startInternet() {
  const routes = new Map();
  const requested: string[] = [];
  const { origin } = await listenOnLoopback(async (request, response) => {
    const url = decodeURIComponent(request.url.slice(1));
    requested.push(url);
    const form = new URLSearchParams(await text(request));
    if (!routes.has(url)) return response.writeHead(404).end();
    response.setHeader("content-type", "application/json");
    const body = await routes.get(url)({ headers: request.headers, form, response });
    if (body !== undefined) response.end(JSON.stringify(body));
  });
  const realFetch = fetch;
  function divert() {
    requested.length = 0;
    vi.spyOn(globalThis, "fetch").mockImplementation((url, options) =>
      realFetch(
        new URL(url).hostname === "127.0.0.1" ? url : `${origin}/${encodeURIComponent(url)}`,
        options,
      ),
    );
  }
  divert();
  beforeEach(divert);
  return { origin, routes, requested };
}

export function refuse(response, status: number, error: string) {
  response.statusCode = status;
  // Some providers quote what they were sent.
  return { error, error_description: `Refused: ${CLIENT_SECRET}` };
}

export const hasSecretInForm = ({ form, headers }) =>
  !headers.authorization &&
  form.get("client_id") === CLIENT_ID &&
  form.get("client_secret") === CLIENT_SECRET;
export const hasBasic = ({ headers }) =>
  headers.authorization === `Basic ${btoa(`${CLIENT_ID}:${CLIENT_SECRET}`)}`;

/** An OpenID Connect provider that checks the client, the code, the redirect URI and PKCE. */
export function addStandIn({ routes }, name: string, quirks = {}) {
  const {
    issuer = `https://${name}.example.com`,
    base = issuer,
    settings = { ISSUER: issuer, TRUST_EMAIL: "true" },
    knowsClient = hasBasic,
  } = quirks;
  const visits = new Map();
  const metadata = {
    issuer,
    authorization_endpoint: `${base}/authorize`,
    token_endpoint: `${base}/token`,
    jwks_uri: `${base}/keys`,
    userinfo_endpoint: `${base}/userinfo`,
    ...quirks.metadata,
  };
  const standIn = {
    name,
    metadata,
    discoveryUrl: `${base}/.well-known/openid-configuration`,
    keys: [quirks.key ?? newKey()],
    settings: providerSettings(name, { CLIENT_ID, CLIENT_SECRET, ...settings }),
    /** Every code and token that it has given out. */
    secrets: [] as string[],
    /** The parameters of the callback, for a person who has signed in at `url`. */
    authorize(url: string, visit = {}) {
      const [asked, code] = [new URL(url).searchParams, randomUUID()];
      visits.set(code, { ...quirks.visit, ...visit, asked, sub: visit.claims?.sub ?? randomUUID() });
      standIn.secrets.push(code);
      const iss = metadata.authorization_response_iss_parameter_supported ? issuer : undefined;
      const all = { code, state: asked.get("state"), iss, ...quirks.callback, ...visit.callback };
      return new URLSearchParams(Object.entries(all).filter(([, value]) => value !== undefined));
    },
    visitOf: ({ authorization }) => visits.get(authorization?.replace("Bearer access-", "")),
  };

  routes.set(standIn.discoveryUrl, () => metadata);
  routes.set(metadata.jwks_uri, () => ({
    keys: standIn.keys.map(({ kid, publicKey }) => ({ kid, ...publicKey.export({ format: "jwk" }) })),
  }));
  routes.set(metadata.token_endpoint, async (request) => {
    const { form, response } = request;
    const { wrongClient = [401, "invalid_client"], wrongCode = [400, "invalid_grant"] } = quirks;
    if (!(await knowsClient(request))) return refuse(response, ...wrongClient);
    const { asked, sub, claims, makeToken, tokens } = visits.get(form.get("code")) ?? {};
    const challenge = createHash("sha256")
      .update(`${form.get("code_verifier")}`)
      .digest("base64url");
    if (
      asked?.get("code_challenge") !== challenge ||
      asked.get("redirect_uri") !== form.get("redirect_uri")
    ) {
      return refuse(response, ...wrongCode);
    }
    const iat = Math.floor(Date.now() / 1000);
    const all = {
      iss: issuer,
      aud: CLIENT_ID,
      sub,
      iat,
      exp: iat + 600,
      nonce: asked.get("nonce"),
      ...claims,
    };
    const id_token = await (makeToken ? makeToken(all) : sign(all, standIn.keys[0]));
    standIn.secrets.push(...(id_token ? [id_token] : []));
    return { access_token: `access-${form.get("code")}`, token_type: "Bearer", id_token, ...tokens };
  });
  routes.set(metadata.userinfo_endpoint, ({ headers, response }) => {
    const { sub, userInfo } = standIn.visitOf(headers);
    return userInfo === "forbidden" ? refuse(response, 403, "insufficient_scope") : { sub, ...userInfo };
  });
  return standIn;
}

export const begin = (server, provider: string, field = "beginProviderSignin", token?: string) =>
  server.call(field, { input: { provider, returnTo: `${PUBLIC_URL}/back` } }, { token });

/** Steps 1 and 2. It gives the input of step 3, and the URL that the browser was sent to. */
export async function travel(server, standIn, visit = {}, field?: string, token?: string) {
  const begun = await begin(server, standIn.name, field, token);
  if (begun.error) throw new Error(begun.text);
  const { challengeId, url } = begun.result;
  const asked = new URL(url).searchParams;
  const [callback, parameters] = [asked.get("redirect_uri"), standIn.authorize(url, visit)];
  const { code } = await (asked.get("response_mode") === "form_post"
    ? deliver(server, callback, parameters)
    : deliver(server, `${callback}?${parameters}`));
  return { input: { challengeId, confirmCode: code }, url, asked: Object.fromEntries(asked) };
}

/** The outcome, with the reason if it is a refusal. */
export const verdictOf = ({ outcome, error }) =>
  outcome === "PROVIDER_REFUSED" ? error.extensions.reason : outcome;

export async function signIn(server, standIn, visit = {}) {
  const { input, ...rest } = await travel(server, standIn, visit);
  const answer = await server.call("signinWithProvider", { input });
  return { ...answer, ...rest, verdict: verdictOf(answer), suggested: answer.error?.extensions };
}

/** Claims from which a provider that vouches makes an account. */
export const newPerson = (claims = {}, domain = "example.com") => ({
  sub: randomUUID(),
  email: `${randomUUID()}@${domain}`,
  email_verified: true,
  given_name: "Hanako",
  family_name: "Yamada",
  ...claims,
});
