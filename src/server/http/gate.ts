import type { IncomingHttpHeaders } from "node:http";
import {
  ApiError,
  ForbiddenError,
  UnauthenticatedError,
  UnavailableError,
} from "../../base/errors/api-errors.js";
import { isHeldBack } from "../../base/errors/step-errors.js";
import { isWithin } from "../../base/settings/passkeys.js";
import type { Settings } from "../../base/settings/settings.js";
import { allowedReturnUrl, publicUrlOf } from "../../base/urls.js";
import { CookieRules, cookiesNamed } from "./cookies.js";
import type { Answer, Exchange } from "./exchange.js";
import { type Obstacle, obstaclePage } from "./obstacle-page.js";
import { admit, forwardedOriginOf, NO_ROLES, type Verifier } from "./verify.js";

/** `/verify` for what people open in a browser: it can ask for a role, and leads to the sign-in page. */
export class Gate {
  private readonly cookieName: string;

  constructor(
    private readonly verifier: Verifier,
    private readonly settings: Settings,
  ) {
    this.cookieName = new CookieRules(settings).sessionName;
  }

  async answer(exchange: Exchange): Promise<Answer> {
    const { path, request, report } = exchange;
    const role = path.split("/", 3)[2]?.toLowerCase() ?? NO_ROLES;
    try {
      const user = await this.verifier.identify(exchange);
      if (role !== NO_ROLES && !user.roles.includes(role)) throw new ForbiddenError();
      return admit(user, request.headers);
    } catch (error) {
      if (!(error instanceof ApiError) || !isNavigation(request.headers)) throw error;
      const isRefusal =
        error instanceof UnauthenticatedError || error instanceof ForbiddenError || isHeldBack(error);
      if (!isRefusal && !(error instanceof UnavailableError)) throw error;
      report.errorCodes = [error.code];
      if (!isRefusal) {
        report.error = error;
        return obstaclePage(this.settings, "outage", exchange.caller.language);
      }
      if (isHeldBack(error)) return this.leadToSecondFactor(exchange);
      return error instanceof ForbiddenError ? this.explainRole(exchange) : this.leadToSignin(exchange);
    }
  }

  private explainRole({ request: { headers }, caller }: Exchange): Answer {
    const returnUrl = this.settings.PAGES && this.returnUrlOf(headers);
    const signoutUrl = returnUrl ? this.pageUrl("signout", returnUrl) : undefined;
    return obstaclePage(this.settings, "role", caller.language, signoutUrl);
  }

  private leadToSignin({ request: { headers }, caller }: Exchange): Answer {
    const obstacle = this.obstacleTo(headers);
    const returnUrl = this.returnUrlOf(headers);
    if (obstacle || !returnUrl) return obstaclePage(this.settings, obstacle ?? "notAllowed", caller.language);
    return redirect(this.pageUrl("signin", returnUrl), headers);
  }

  private leadToSecondFactor({ request: { headers }, caller }: Exchange): Answer {
    const returnUrl = this.settings.PAGES && this.returnUrlOf(headers);
    if (!returnUrl) return obstaclePage(this.settings, "secondFactor", caller.language);
    return redirect(this.pageUrl("second-factor", returnUrl), headers);
  }

  /** What would bring the person back signed out, over and over. */
  private obstacleTo(headers: IncomingHttpHeaders): Obstacle | undefined {
    const { PAGES, PUBLIC_URL, COOKIE_DOMAIN } = this.settings;
    const origin = forwardedOriginOf(headers, this.settings);
    if (!PAGES) return "pagesOff";
    if (!origin) return "notForwarded";
    const isReached = COOKIE_DOMAIN
      ? isWithin(origin, COOKIE_DOMAIN)
      : new URL(origin).hostname === new URL(PUBLIC_URL).hostname;
    if (!isReached) return "otherDomain";
    if (PUBLIC_URL.startsWith("https:") && origin.startsWith("http:")) return "insecure";
    return cookiesNamed(headers.cookie, this.cookieName).length > 1 ? "twoCookies" : undefined;
  }

  /** The URL that the person opened, if the pages may send them back to it. */
  private returnUrlOf(headers: IncomingHttpHeaders): string | undefined {
    const origin = forwardedOriginOf(headers, this.settings);
    if (!origin) return undefined;
    const uri = String(headers["x-forwarded-uri"]);
    const whole = uri.startsWith("/") ? allowedReturnUrl(this.settings, origin + uri) : undefined;
    // A URL that is too long to carry still leads to its site.
    return whole ?? allowedReturnUrl(this.settings, origin);
  }

  private pageUrl(page: "signin" | "signout" | "second-factor", returnUrl: string): string {
    return publicUrlOf(this.settings, `/account/${page}?return_to=${encodeURIComponent(returnUrl)}`);
  }
}

/** nginx's auth_request takes a redirect for a failure. */
function redirect(location: string, asked: IncomingHttpHeaders): Answer {
  return asked["kagiban-redirect"] === "401"
    ? { status: 401, headers: ["location", location, "www-authenticate", "Bearer"], body: "" }
    : { status: 302, headers: ["location", location], body: "" };
}

/** With `Authorization`, a cookie would not count. Browsers send `Sec-Fetch-Mode` only to https and localhost. */
function isNavigation({ authorization, accept = "", "sec-fetch-mode": mode }: IncomingHttpHeaders): boolean {
  return !authorization && (mode ? mode === "navigate" : accept.includes("text/html"));
}
