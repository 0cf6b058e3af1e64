import type { Language } from "./language/language.js";

/** The caller's cookies. Where they are not `allowed`, they are neither read nor set. */
export interface Cookies {
  readonly allowed: boolean;
  sessionToken(): string | undefined;
  /** Without `until`, the browser drops it when it closes. */
  keepSession(token: string, until?: Date): void;
  dropSession(): void;
  deviceToken(): string | undefined;
  keepDevice(token: string): void;
}

/** Who is asking, as far as a request shows without a session. */
export interface Caller {
  /** An IPv4 address or an IPv6 /64, in one spelling: what limits count by. */
  network: string;
  ipAddress: string | null;
  userAgent: string | null;
  language: Language;
  /** The best tag in `Accept-Language`, such as `de-CH`; without one, `language`. */
  languageTag(): string;
  cookies: Cookies;
  /** As it came, unchecked. */
  deviceToken(): string | undefined;
  /** Whether the client has closed its connection, so that nobody waits for the answer. */
  hasGone(): boolean;
}
