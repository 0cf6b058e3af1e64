import { decodeProtectedHeader, type JWTPayload, jwtVerify } from "jose";
import { ProviderFailure, type Visit } from "./provider.js";
import type { SigningKeys } from "./signing-keys.js";

/** How far the provider's clock may be from ours. */
const EXPIRY_TOLERANCE_SECONDS = 60;
const FRESHNESS_TOLERANCE_SECONDS = 5;

export type Claims = JWTPayload & { sub: string };

export interface Verifier {
  clientId: string;
  keys: SigningKeys;
  /** Only where a provider is known to sign with it. */
  hmacSecret: string | undefined;
}

/** The checks of OpenID Connect Core 3.1.3.7. The caller compares `iss`, which differs by provider. */
export async function verifyIdToken(token: unknown, verifier: Verifier, visit: Visit): Promise<Claims> {
  if (typeof token !== "string") throw new ProviderFailure("invalid", "the provider sent no ID token");
  const { clientId, keys, hmacSecret } = verifier;
  const checks = {
    audience: clientId,
    requiredClaims: ["iss", "exp", "iat"],
    clockTolerance: EXPIRY_TOLERANCE_SECONDS,
  };
  const claims =
    hmacSecret && decodeProtectedHeader(token).alg === "HS256"
      ? (await jwtVerify(token, Buffer.from(hmacSecret), { ...checks, algorithms: ["HS256"] })).payload
      : await keys.verify(token, checks);

  const { sub, aud, azp, nonce } = claims;
  const isShared = Array.isArray(aud) && aud.length > 1;
  if ((isShared || azp !== undefined) && azp !== clientId) throw wrongClaim("azp");
  if (nonce !== visit.nonce) throw wrongClaim("nonce");
  // The standard allows 255 characters. PostgreSQL stores neither a NUL nor half a surrogate pair.
  if (typeof sub !== "string" || !/^[^\p{Cc}\p{Cs}]{1,255}$/u.test(sub)) throw wrongClaim("sub");
  return { ...claims, sub };
}

export function requireFresh({ auth_time }: Claims, { freshAfterMs }: Visit): void {
  if (freshAfterMs === undefined) return;
  if (typeof auth_time !== "number") throw new ProviderFailure("stale", "the ID token has no auth_time");
  if ((auth_time + FRESHNESS_TOLERANCE_SECONDS) * 1000 < freshAfterMs) {
    throw new ProviderFailure("stale", "the ID token's auth_time is from before the reauthentication began");
  }
}

export const wrongClaim = (name: string): ProviderFailure =>
  new ProviderFailure("invalid", `the ID token has a wrong "${name}" claim`);
