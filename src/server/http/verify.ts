import type { IncomingHttpHeaders } from "node:http";
import type { Settings } from "../../base/settings/settings.js";
import type { Standing } from "../../core/accounts/user.js";
import type { Viewers } from "../../core/sessions/viewer.js";
import { CookieRules, soleCookie } from "./cookies.js";
import type { Answer, Exchange } from "./exchange.js";

/** No role can be spelled so. Given an empty header, some proxies pass on the one that the client sent. */
export const NO_ROLES = "-";

/** Under any settings: a cookie that earlier ones left may still hold a live token. */
const OWN_COOKIE = /^[ \t]*(__Host-|__Secure-)?kagiban(-device)?[ \t]*=/;

/** Tells a proxy who sent a request to the service behind it. */
export class Verifier {
  private readonly cookieName: string;

  constructor(
    private readonly viewers: Viewers,
    private readonly settings: Settings,
  ) {
    this.cookieName = new CookieRules(settings).sessionName;
  }

  /** The same for every method: a proxy may pass on the client's, and takes any 2xx for a yes. */
  async verify(exchange: Exchange): Promise<Answer> {
    return admit(await this.identify(exchange), exchange.request.headers);
  }

  /** Throws `UnauthenticatedError` for someone who is signed out. */
  identify({ request: { headers } }: Exchange): Promise<Standing> {
    return this.viewers.standingOf(headers.authorization, () => this.cookieOf(headers));
  }

  /** A link from another site has no `Origin`, and counts. That site's forms and scripts have one, and do not. */
  private cookieOf(headers: IncomingHttpHeaders): string | undefined {
    const { origin, cookie } = headers;
    const isAllowed =
      origin === undefined ||
      this.settings.ownOrigins.includes(origin) ||
      origin === forwardedOriginOf(headers, this.settings);
    return isAllowed ? soleCookie(cookie, this.cookieName) : undefined;
  }
}

export function admit({ id, roles }: Standing, asked: IncomingHttpHeaders): Answer {
  const headers = ["x-user-id", id, "x-user-roles", roles.join() || NO_ROLES];
  // For proxies that cannot remove one cookie. No script may send a Sec- header, so none can read cookies here.
  const others = asked.cookie && asked["sec-kagiban-cookies"] === "others" && withoutOwnCookies(asked.cookie);
  if (others) headers.push("cookie", others);
  return { status: 200, headers, body: "" };
}

function withoutOwnCookies(header: string): string {
  const others = header.split(";").filter((pair) => !OWN_COOKIE.test(pair));
  return others.join(";").replace(/^[; \t]+/, "");
}

/** Where the browser sent the request that the proxy asks about. */
export function forwardedOriginOf(
  headers: IncomingHttpHeaders,
  { PUBLIC_URL }: Settings,
): string | undefined {
  // Each proxy on the way may add an entry. The first is what the browser used.
  const first = (name: string): string | undefined => headers[name]?.toString().split(",")[0]?.trim();
  const host = first("x-forwarded-host");
  if (!host || !/^[\w.:[\]-]+$/.test(host)) return undefined;
  // For a WebSocket, Traefik says ws or wss.
  const isSecure = /^(https|wss)/i.test(first("x-forwarded-proto") || PUBLIC_URL);
  const url = `${isSecure ? "https" : "http"}://${host}`;
  return URL.canParse(url) ? new URL(url).origin : undefined;
}
