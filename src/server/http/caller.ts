import { LRUCache } from "lru-cache";
import type { Caller } from "../../base/caller.js";
import type { Settings } from "../../base/settings/settings.js";
import { chooseLanguage, chooseLanguageTag } from "./accept-language.js";
import { CookieRules, RequestCookies } from "./cookies.js";
import type { Incoming } from "./exchange.js";
import { identifyNetwork } from "./network-address.js";
import { readUserAgent } from "./user-agent.js";

const MAX_CACHED_PATHS = 10_000;
const MAX_CACHED_PATH_LENGTH = 200;

type Origin = Pick<Caller, "network" | "ipAddress">;

/** Reads from a request who is asking. */
export class Callers {
  /** By the addresses that a request came through. One in IPv6 takes a tenth of a request's time to parse. */
  private readonly origins = new LRUCache<string, Origin>({ max: MAX_CACHED_PATHS });

  private readonly cookieRules: CookieRules;

  constructor(private readonly settings: Settings) {
    this.cookieRules = new CookieRules(settings);
  }

  of(request: Pick<Incoming, "headers" | "remoteAddress" | "hasGone">): Caller & { cookies: RequestCookies } {
    const { headers, remoteAddress } = request;
    const cookies = new RequestCookies(this.cookieRules, headers);
    const { network, ipAddress } = this.originOf(remoteAddress, String(headers["x-forwarded-for"] ?? ""));
    return {
      network,
      ipAddress,
      userAgent: readUserAgent(headers["user-agent"]),
      language: chooseLanguage(headers["accept-language"]),
      languageTag: () => chooseLanguageTag(headers["accept-language"]),
      cookies,
      deviceToken: () => String(headers["kagiban-device"] ?? "") || cookies.deviceToken(),
      hasGone: () => request.hasGone(),
    };
  }

  private originOf(socketAddress: string, forwardedFor: string): Origin {
    const hasIPv6 = socketAddress.includes(":") || forwardedFor.includes(":");
    const path =
      hasIPv6 && forwardedFor.length <= MAX_CACHED_PATH_LENGTH && `${socketAddress} ${forwardedFor}`;
    const known = path && this.origins.get(path);
    if (known) return known;
    const origin = identifyNetwork(socketAddress, forwardedFor, this.settings.TRUSTED_PROXIES);
    if (path) this.origins.set(path, origin);
    return origin;
  }
}
