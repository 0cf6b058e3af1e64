import { CodeExpiredError, UnavailableError } from "../../base/errors/api-errors.js";
import type { Settings } from "../../base/settings/settings.js";
import { publicUrlOf } from "../../base/urls.js";
import type { ProviderVisits } from "../../core/identities/provider-visits.js";
import { readForm } from "./body.js";
import type { Route } from "./exchange.js";
import { HttpRefusal } from "./http-errors.js";
import { obstaclePage } from "./obstacle-page.js";

const PATH = /^\/providers\/([^/]+)\/callback$/;

/** Where providers send the browser back to: by GET, or as Apple does, with a form. It reads and sets no cookie. */
export function providerCallbackRoute(visits: ProviderVisits, settings: Settings): Route {
  const signinUrl = settings.PAGES ? publicUrlOf(settings, "/account/signin") : undefined;

  return async ({ request, path, search, caller, report }) => {
    const name = PATH.exec(path)?.[1];
    if (!name || (request.method !== "GET" && request.method !== "POST"))
      throw new HttpRefusal("unknownPath");
    try {
      const parameters = request.method === "POST" ? await readForm(request) : new URLSearchParams(search);
      const location = await visits.receive(name, parameters);
      return { status: 303, headers: ["location", location, "referrer-policy", "no-referrer"], body: "" };
    } catch (error) {
      // Without the visit we do not know where the person came from, so we answer them ourselves.
      if (!(error instanceof CodeExpiredError || error instanceof UnavailableError)) throw error;
      report.errorCodes = [error.code];
      if (error instanceof CodeExpiredError)
        return obstaclePage(settings, "visitOver", caller.language, signinUrl);
      report.error = error;
      return obstaclePage(settings, "outage", caller.language);
    }
  };
}
