// A real OpenID Connect provider (oidc-provider) on loopback, with a login form of its own.
//
//   const corp = await startIdentityProvider();          // or ("acme", { TRUST_EMAIL: "true", LABEL: "Acme" })
//   const server = await startServer(corp.settings);     // for two: settingsFor(corp, acme)
//   const person = corp.addPerson({ email: "a@example.com" });  // any claims; `undefined` leaves one out
//   person.email = "b@example.com";                      // holds from the next sign-in
//
// From fetch, with the `url` that beginProviderSignin gave:
//   const callback = await corp.signIn(url, person);     // or corp.cancel(url). The callback's URL, not yet opened
//   const { code } = await deliver(server, callback);    // opens it at that instance: { code, location, response }
//
// In Chromium, once the page is on its way to the provider:
//   await corp.signInOn(page, person);                   // or corp.cancelOn(page)
//
// It shows the form at every visit, asks for no consent, and accepts any callback URL.
// `corp.isDown = true` makes it answer 503.

import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onCleanup } from "./cleanup.js";

const CLIENT = { client_id: "kagiban", client_secret: "the-client-secret-of-the-tests" };
const FORM = `<!doctype html><html lang="en"><title>Identity provider</title><link rel="icon" href="data:,">
  <main><h1>Identity provider</h1><form method="post"><label>Subject <input name="subject"></label>
  <button>Continue</button> <button name="cancel" value="yes">Cancel</button></form></main></html>`;

let signingKey: object | undefined;

/** An HTTP server on a free port of loopback, until the test or the file ends. */
export async function listenOnLoopback(handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  await once(server, "listening");
  const stop = () => void server.close().closeAllConnections();
  onCleanup(stop);
  return { origin: `http://127.0.0.1:${server.address().port}`, stop };
}

/** Kagiban's settings for one provider, from the ends of their names. */
export const providerSettings = (name: string, values: object) => ({
  PROVIDERS: name,
  ...Object.fromEntries(
    Object.entries(values).map(([suffix, value]) => [
      `PROVIDER_${name.toUpperCase().replaceAll("-", "_")}_${suffix}`,
      value,
    ]),
  ),
});

export const settingsFor = (...providers) => ({
  ...Object.assign({}, ...providers.map(({ settings }) => settings)),
  PROVIDERS: providers.map(({ name }) => name).join(),
});

/** Opens a callback URL at this instance, whatever its host. With `form`, as Apple's page posts it. */
export async function deliver(server, callback: URL | string, form?: URLSearchParams) {
  const { pathname, search } = new URL(callback);
  const route = pathname.slice(pathname.lastIndexOf("/providers/"));
  const response = await fetch(`http://127.0.0.1:${server.port}${route}${search}`, {
    redirect: "manual",
    ...(form && { method: "POST", body: form }),
  });
  const location = response.headers.get("location");
  return { response, location, code: location && new URL(location).searchParams.get("kagiban_code") };
}

export async function startIdentityProvider(name = "corp", moreSettings = {}) {
  const { default: Provider } = await import("oidc-provider");
  const people = new Map();
  const { origin: issuer, stop } = await listenOnLoopback((request, response) => {
    if (identityProvider.isDown) return response.writeHead(503).end();
    if (!request.url.startsWith("/login/")) return answer(request, response);
    logIn(request, response).catch((error) => response.writeHead(400).end(String(error)));
  });

  signingKey ??= generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, redirect_uris: ["https://auth.example.com/"] }],
    jwks: { keys: [signingKey] },
    cookies: { keys: [randomUUID()] },
    claims: { email: ["email", "email_verified"], profile: ["name", "given_name", "family_name"] },
    features: { devInteractions: { enabled: false } },
    interactions: { url: (_, { uid }) => `/login/${uid}` },
    pkce: { required: () => true },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_, accountId) =>
      people.has(accountId) && { accountId, claims: () => people.get(accountId) },
    // Its own error page loads a font from elsewhere.
    renderError(context, out) {
      context.body = out;
    },
  });
  provider.Client.prototype.redirectUriAllowed = () => true;
  const callback = provider.callback();

  function answer(request, response) {
    // Without its session cookie it asks every time, so one browser can be several people.
    request.headers.cookie = request.headers.cookie?.replace(/(^|; )_session[^;]*/g, "") ?? "";
    callback(request, response);
  }

  async function logIn(request, response) {
    if (request.method === "GET") return response.writeHead(200, { "content-type": "text/html" }).end(FORM);
    const form = new URLSearchParams(await text(request));
    if (form.has("cancel"))
      return provider.interactionFinished(request, response, { error: "access_denied" });
    const accountId = form.get("subject");
    const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
    grant.addOIDCScope("openid email profile");
    const result = { login: { accountId }, consent: { grantId: await grant.save() } };
    await provider.interactionFinished(request, response, result);
  }

  /** Follows the provider's redirects as a browser does, until one leads away from it. */
  async function walk(start: string, form: Record<string, string>) {
    const cookies = new Map();
    let url = new URL(start);
    while (url.origin === issuer) {
      const response = await fetch(url, {
        redirect: "manual",
        headers: { cookie: [...cookies.values()].join("; ") },
        ...(url.pathname.startsWith("/login/") && { method: "POST", body: new URLSearchParams(form) }),
      });
      for (const line of response.headers.getSetCookie()) cookies.set(line.split("=")[0], line.split(";")[0]);
      const [location, body] = [response.headers.get("location"), await response.text()];
      if (!location) throw new Error(`The identity provider answered ${response.status}: ${body}`);
      url = new URL(location, url);
    }
    return url;
  }

  const identityProvider = {
    name,
    issuer,
    stop,
    isDown: false,
    settings: providerSettings(name, {
      ISSUER: issuer,
      CLIENT_ID: CLIENT.client_id,
      CLIENT_SECRET: CLIENT.client_secret,
      ...moreSettings,
    }),
    addPerson(claims = {}) {
      const sub = randomUUID();
      const defaults = { sub, email: `${sub}@example.com`, email_verified: true };
      const person = { ...defaults, given_name: "Hanako", family_name: "Yamada", ...claims };
      people.set(person.sub, person);
      return person;
    },
    signIn: (url: string, person) => walk(url, { subject: person.sub }),
    cancel: (url: string) => walk(url, { cancel: "yes" }),
    async signInOn(page, person) {
      await page.waitForURL(`${issuer}/login/*`);
      await page.getByLabel("Subject").fill(person.sub);
      await page.getByRole("button", { name: "Continue" }).click();
    },
    async cancelOn(page) {
      await page.waitForURL(`${issuer}/login/*`);
      await page.getByRole("button", { name: "Cancel" }).click();
    },
  };
  return identityProvider;
}
