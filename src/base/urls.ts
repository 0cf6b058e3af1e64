import type { Settings } from "./settings/settings.js";

const MAX_RETURN_URL_LENGTH = 8192;

type UrlSettings = Pick<Settings, "PUBLIC_URL" | "RETURN_URLS" | "ownOrigins">;

/** Where browsers reach one of our routes. `PUBLIC_URL` may have a path, which a proxy takes off. */
export function publicUrlOf(
  { PUBLIC_URL, basePath }: Pick<Settings, "PUBLIC_URL" | "basePath">,
  route: string,
): string {
  const { origin, pathname } = new URL(PUBLIC_URL);
  return origin + pathname.replace(/\/+$/, "") + basePath + route;
}

/**
 * The URL to send a person back to, if it is allowed. A path counts from `PUBLIC_URL`'s origin.
 * Use only the result: it is spelled so that every parser reads the same host in it.
 */
export function allowedReturnUrl(settings: UrlSettings, typed: string): string | undefined {
  const base = typed.startsWith("/") ? settings.PUBLIC_URL : undefined;
  if (typed.length > MAX_RETURN_URL_LENGTH || !URL.canParse(typed, base)) return undefined;
  const { href, protocol, host, username, password } = new URL(typed, base);
  if (username || password) return undefined;
  // Not `origin`, which looks through blob: and is "null" for the schemes of apps.
  const origin = `${protocol}//${host}`;
  const entry = /^https?:$/.test(protocol) ? origin : href;
  return settings.ownOrigins.includes(origin) || settings.RETURN_URLS.includes(entry) ? href : undefined;
}
