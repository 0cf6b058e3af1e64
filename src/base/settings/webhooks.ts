import { createSecretKey, type KeyObject } from "node:crypto";
import { isIP } from "node:net";
import ipaddr from "ipaddr.js";
import { list } from "./values.js";

/** Receivers rely on these names: add, but never rename. */
const WEBHOOK_TYPES = [
  "user.created",
  "user.updated",
  "user.disabled",
  "user.enabled",
  "user.deleted",
  "session.created",
] as const;

export type WebhookType = (typeof WEBHOOK_TYPES)[number];

export const SECRET_ADVICE = 'Make one with: echo "whsec_$(openssl rand -base64 32)"';

const PRIVATE_RANGES: readonly string[] = ["loopback", "private", "uniqueLocal", "carrierGradeNat"];
/** A name of one part, as in Compose, or an ending that the public DNS does not have. */
const PRIVATE_NAME = /^[^.]+$|\.(localhost|local|internal|svc)\.?$/;
/** After a wrong separator. Its secrets would go to the first one's host. A path or a query may hold a URL. */
const SECOND_URL = /[^/=]https?:\/\//i;

/** Each once, in its standard spelling. */
export function parseWebhookUrls(text: string): string[] {
  const urls = list(text).map((typed, index) => {
    const which = `Number ${index + 1} is not`;
    if (
      !/^https?:\/\//i.test(typed) ||
      !URL.canParse(typed) ||
      typed.includes("#") ||
      SECOND_URL.test(typed)
    ) {
      throw new Error(
        `must be URLs that start with https:// or http://, separated by commas. ${which}. ` +
          "Percent-encode a comma or a # inside one, and special characters in a password",
      );
    }
    const url = new URL(typed);
    if (url.protocol === "http:" && !isPrivateHost(url.hostname)) {
      throw new Error(
        "must be https, unless the host is private: a private IP address, a name without a dot, or one that " +
          `ends in .svc, .local, .internal or .localhost. ${which}`,
      );
    }
    if (!canDecode(`${url.username}:${url.password}`))
      throw new Error("must have %25 for a % in a user or a password");
    return url.href;
  });
  return [...new Set(urls)];
}

/** In the form and of the lengths that Standard Webhooks specifies. */
export function parseWebhookSecrets(text: string): KeyObject[] {
  const secrets = list(text);
  if (secrets.length > 2) throw new Error("must be one secret, or two during a rotation");
  return secrets.map((secret) => {
    const base64 = /^whsec_(.+)$/.exec(secret)?.[1] ?? "";
    const key = Buffer.from(base64, "base64");
    // Node reads more than receivers' libraries do, such as base64url and a text without its padding.
    if (key.toString("base64") === base64 && key.length >= 24 && key.length <= 64)
      return createSecretKey(key);
    throw new Error(`must be whsec_ and then 24 to 64 random bytes in base64. ${SECRET_ADVICE}`);
  });
}

export function parseWebhookEvents(text: string): WebhookType[] {
  const types = list(text.toLowerCase()).flatMap((pattern) => {
    const matching = WEBHOOK_TYPES.filter((type) => ["*", type, type.replace(/\w+$/, "*")].includes(pattern));
    if (matching.length > 0) return matching;
    throw new Error(`must be some of ${WEBHOOK_TYPES.join(", ")}, user.* and *, separated by commas`);
  });
  return [...new Set(types)];
}

function isPrivateHost(hostname: string): boolean {
  const host = hostname.replace(/^\[|\]$/g, "");
  return isIP(host) ? PRIVATE_RANGES.includes(ipaddr.process(host).range()) : PRIVATE_NAME.test(host);
}

function canDecode(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}
