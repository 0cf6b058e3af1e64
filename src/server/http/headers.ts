import type { Settings } from "../../base/settings/settings.js";
import type { Answer, Incoming } from "./exchange.js";

const POLICY = "default-src 'none'; frame-ancestors 'none'";
/** Apollo Sandbox's page carries the rest of its policy in its HTML. */
const SANDBOX_POLICY = "frame-ancestors 'none'";

export function safetyHeaders(
  { PUBLIC_URL }: Pick<Settings, "PUBLIC_URL">,
  policy: string,
  referrerPolicy = "no-referrer",
): string[] {
  return Object.entries({
    "content-security-policy": policy,
    "referrer-policy": referrerPolicy,
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    ...(PUBLIC_URL.startsWith("https:") && { "strict-transport-security": "max-age=31536000" }),
  }).flat();
}

/** The headers that every answer gets: for safety, and for CORS. */
export class CommonHeaders {
  private readonly forData: readonly string[];
  private readonly forPage: readonly string[];

  constructor(private readonly settings: Settings) {
    this.forData = safetyHeaders(settings, POLICY);
    this.forPage = safetyHeaders(settings, SANDBOX_POLICY);
  }

  /** `no-store` makes `Vary` needless. */
  addTo({ headers, body, hasOwnPolicy }: Answer, { headers: { origin } }: Incoming): void {
    if (hasOwnPolicy) return;
    headers.push("cache-control", "no-store");
    // Without a body there is nothing to frame or sniff, and a proxy asks `/verify` at every request.
    if (body) headers.push(...(headers.includes("text/html") ? this.forPage : this.forData));
    if (origin && this.settings.CORS_ORIGINS.includes(origin)) {
      headers.push("access-control-allow-origin", origin, "access-control-expose-headers", "x-request-id");
      if (this.settings.ownOrigins.includes(origin)) headers.push("access-control-allow-credentials", "true");
    }
  }
}

/** It allows nothing by itself: a browser also needs its origin named. */
export function preflight({ headers: asked }: Incoming): Answer {
  const headers = Object.entries({
    "access-control-allow-methods": "GET, POST",
    "access-control-allow-headers": asked["access-control-request-headers"] ?? "content-type",
    "access-control-max-age": "7200",
  });
  return { status: 204, headers: headers.flat(), body: "" };
}
