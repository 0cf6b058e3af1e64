import type { IncomingHttpHeaders } from "node:http";

/** Who the user is. `Origin` and `Sec-Fetch-Site` must travel with the cookie: they tell whose page sent it. */
export const SESSION_HEADERS = ["authorization", "cookie", "origin", "sec-fetch-site"];

/** Those of the named headers that the request has. */
export function pick(headers: IncomingHttpHeaders, names: readonly string[]): [string, string][] {
  return names.filter((name) => name in headers).map((name) => [name, String(headers[name])]);
}
