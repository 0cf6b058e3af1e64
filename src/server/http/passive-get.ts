import type { IncomingHttpHeaders } from "node:http";
import type { Cookies } from "../../base/caller.js";

const ignore = (): undefined => {};

export const NO_COOKIES: Cookies = {
  allowed: false,
  sessionToken: ignore,
  keepSession: ignore,
  dropSession: ignore,
  deviceToken: ignore,
  keepDevice: ignore,
};

/**
 * Whether a link, an image or the like may have caused this GET. Such a request has no `Origin`. It has no
 * `Sec-Fetch-Site` either on plain http and in older browsers, and a link in a mail has `none`. So the
 * cookies' rule would take it for our own, and a stranger could run a program's query as the user.
 */
export function isPassiveGet(headers: IncomingHttpHeaders, ownOrigins: readonly string[]): boolean {
  // A stranger's page can add none of these without a preflight.
  if (headers["apollo-require-preflight"] || headers["x-apollo-operation-name"]) return false;
  if (headers["content-type"]?.startsWith("application/json")) return false;

  const { "sec-fetch-mode": mode, "sec-fetch-dest": destination = "empty" } = headers;
  if (mode) return destination !== "empty" || (mode !== "cors" && mode !== "same-origin");

  const { accept = "", origin, referer, "user-agent": agent } = headers;
  if (/text\/html|image\//.test(accept)) return true;
  // Without a preflight, no page can hide that it runs in a browser, or name another page as its referrer.
  if (origin !== undefined || !agent?.startsWith("Mozilla/")) return false;
  return !accept.includes("json") || !ownOrigins.some((own) => referer?.startsWith(`${own}/`));
}
