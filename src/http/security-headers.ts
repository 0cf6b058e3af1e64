import type { Settings } from "../settings/settings.js";

/** For Apollo Sandbox's page, which carries the rest of its policy in its HTML. */
export const SANDBOX_POLICY = "frame-ancestors 'none'";

/** Sent with every answer. */
export function securityHeaders({ PUBLIC_URL }: Settings): Record<string, string> {
  return {
    "cache-control": "no-store",
    "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    ...(PUBLIC_URL.startsWith("https:") && { "strict-transport-security": "max-age=31536000" }),
  };
}
