import type { IncomingHttpHeaders } from "node:http";
import { UnauthenticatedError, UnavailableError } from "../../base/errors/api-errors.js";
import { isHeldBack } from "../../base/errors/step-errors.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Viewer, Viewers } from "../../core/sessions/viewer.js";
import { Callers } from "./caller.js";
import { CookieRules, soleCookie } from "./cookies.js";
import type { Dispatcher } from "./dispatcher.js";
import { toNodeHeaders } from "./fetch-handler.js";

/** Node's request, the web's, or a framework's wrapper of either. */
export interface WithHeaders {
  readonly headers: IncomingHttpHeaders | Pick<Headers, "entries">;
}

/** For a program's own routes. The viewer has a full session of an enabled account; anyone else is null. */
export function createViewerOf(
  viewers: Viewers,
  settings: Settings,
  dispatcher: Pick<Dispatcher, "isStopped" | "hints">,
): (request: WithHeaders) => Promise<Viewer | null> {
  const callers = new Callers(settings);
  const { sessionName } = new CookieRules(settings);

  return async (request) => {
    const headers = headersOf(request);
    const { origin, cookie, authorization } = headers;
    // As at `/verify`: a link from another site has no `Origin`, and counts. Its forms and scripts do not.
    const isAllowed = origin === undefined || settings.ownOrigins.includes(origin);
    if (!isAllowed && !authorization && soleCookie(cookie, sessionName)) dispatcher.hints?.note(headers);
    const caller = callers.of({ headers, remoteAddress: "", hasGone: () => false });
    try {
      // A closed store in memory has no sessions, which would read as "signed out".
      if (dispatcher.isStopped) throw new UnavailableError("stopped server");
      const viewer = await viewers.identify(
        authorization,
        () => (isAllowed ? soleCookie(cookie, sessionName) : undefined),
        caller,
      );
      await viewer?.user();
      return viewer ?? null;
    } catch (error) {
      if (error instanceof UnauthenticatedError || isHeldBack(error)) return null;
      if (!(error instanceof UnavailableError)) throw error;
      // Express and Fastify answer with `status`. The cause is left out: a driver's error can quote a secret.
      throw Object.assign(new Error(error.message), { code: error.code, status: 503 });
    }
  };
}

function headersOf({ headers }: WithHeaders): IncomingHttpHeaders {
  if (typeof headers !== "object" || !headers) {
    throw new TypeError("viewerOf needs a request that has `headers`. In Hono, pass c.req.raw.");
  }
  const isWeb = (given: WithHeaders["headers"]): given is Pick<Headers, "entries"> =>
    typeof given.entries === "function";
  return isWeb(headers) ? toNodeHeaders(headers) : headers;
}
