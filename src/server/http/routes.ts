import type { JSONWebKeySet } from "jose";
import type { Settings } from "../../base/settings/settings.js";
import type { ProviderVisits } from "../../core/identities/provider-visits.js";
import type { Viewers } from "../../core/sessions/viewer.js";
import type { GraphQLEndpoint } from "../graphql/endpoint.js";
import { ContextFailure } from "../graphql/own-context.js";
import { readJsonBody } from "./body.js";
import { type Answer, type Exchange, json, type Route } from "./exchange.js";
import { Gate } from "./gate.js";
import { preflight } from "./headers.js";
import { isPassiveGet, NO_COOKIES } from "./passive-get.js";
import { providerCallbackRoute } from "./provider-callback.js";
import { relatedOriginsRoute } from "./related-origins.js";
import { Verifier } from "./verify.js";

const WITH_SUBPATHS = ["/verify", "/gate", "/providers", "/account/assets", "/account", "/admin"];

/** What the routes serve. */
export interface Services {
  settings: Settings;
  graphql: GraphQLEndpoint;
  viewers: Viewers;
  visits: ProviderVisits;
  jwks: JSONWebKeySet;
  pages: ReadonlyMap<string, Route>;
  /** Rejects while a store is down. */
  pingStores(): Promise<void>;
}

export function createRoutes(services: Services): ReadonlyMap<string, Route> {
  const verifier = new Verifier(services.viewers, services.settings);
  const gate = new Gate(verifier, services.settings);
  const routes = new Map<string, Route>([
    ["/graphql", (exchange) => answerGraphQL(services, exchange)],
    ["/verify", (exchange) => verifier.verify(exchange)],
    ["/gate", (exchange) => gate.answer(exchange)],
    ["/providers", providerCallbackRoute(services.visits, services.settings)],
    ["/.well-known/jwks.json", async () => json(200, services.jwks)],
    ...services.pages,
    ["/healthz", async () => json(200, { status: "ok" })],
    ["/readyz", (exchange) => checkReadiness(services, exchange)],
  ]);
  const relatedOrigins = relatedOriginsRoute(services.settings);
  if (relatedOrigins) routes.set("/.well-known/webauthn", relatedOrigins);
  return routes;
}

/**
 * What follows a route's name must not be resolved or logged. Envoy appends the client's path to
 * `/verify` and `/gate`, and the path of a page may hold a user's id.
 */
export function routeNameOf(path: string): string {
  if (path === "/graphql" || path === "/verify") return path;
  return WITH_SUBPATHS.find((route) => path.startsWith(route) && path[route.length] === "/") ?? path;
}

async function answerGraphQL(
  { graphql, settings }: Services,
  { request, search, caller, report }: Exchange,
): Promise<Answer> {
  const { method, headers } = request;
  if (method === "OPTIONS") return preflight(request);
  const body = method === "POST" ? await readJsonBody(request) : undefined;
  try {
    if (method === "GET" && isPassiveGet(headers, settings.ownOrigins)) {
      // Nor may the program's `context` and plugins see its own cookies.
      const { cookie: _, ...others } = headers;
      const bare = { method, headers: others, search, body };
      return await graphql.answer(bare, { ...caller, cookies: NO_COOKIES }, report);
    }
    return await graphql.answer({ method, headers, search, body }, caller, report);
  } catch (error) {
    if (!(error instanceof ContextFailure)) throw error;
    return json(error.status, { errors: [error.reason.answer(caller.language)] });
  }
}

async function checkReadiness(services: Services, { report }: Exchange): Promise<Answer> {
  try {
    await services.pingStores();
    return json(200, { status: "ok" });
  } catch (error) {
    report.error = error;
    return json(503, { status: "unavailable" });
  }
}
