import { createPublicKey, type KeyObject } from "node:crypto";
import {
  calculateJwkThumbprint,
  createLocalJWKSet,
  errors,
  exportJWK,
  type JSONWebKeySet,
  type JWK,
  type JWTPayload,
  type JWTVerifyGetKey,
  jwtVerify,
  SignJWT,
} from "jose";
import { LRUCache } from "lru-cache";
import type { Settings } from "../../base/settings/settings.js";
import type { Keys } from "../../platform/keys/load-keys.js";

const ALGORITHM = "RS256";
/** Never `JWT_AUDIENCE`, so that a service that checks only the JWKS refuses a session that is not full. */
const SETUP_AUDIENCE = "urn:kagiban:second-factor-setup";
export const MAX_CACHED_TOKENS = 20_000;
/** Decoders skip white space, with which one token could fill the cache with long copies. */
const COMPACT_JWS = /^[\w.-]+$/;

/** The end of the signature. A map would hash the whole token at every request. */
const cacheKeyOf = (token: string): string => token.slice(-24);

/** How a session was asked for. */
export interface SessionOptions {
  readonly cookie?: boolean | null;
  readonly remember?: boolean | null;
}

/** What a session was made with. Absent for one factor, as in every session of release 0.1.0. */
export interface Strength {
  readonly strength?: "two factors" | "set-up only";
}

/** What a token says. It is true only while the `jti` is in the key-value store. */
export interface Session extends SessionOptions, Strength {
  readonly userId: string;
  readonly jti: string;
  readonly expiresAtMs: number;
}

/** Signs and verifies JWTs. It knows nothing of sign-outs. */
export class Tokens {
  private readonly verified = new LRUCache<string, { token: string; session: Session }>({
    max: MAX_CACHED_TOKENS,
  });
  private readonly findKey: JWTVerifyGetKey;

  static async create(
    { privateKey, otherPublicKeys }: Omit<Keys, "encryptionSecret">,
    settings: Settings,
  ): Promise<Tokens> {
    const signing = await toJwk(createPublicKey(privateKey));
    const others = await Promise.all(otherPublicKeys.map(toJwk));
    const byId = new Map([signing, ...others].map((key) => [key.kid, key]));
    return new Tokens(privateKey, signing.kid, { keys: [...byId.values()] }, settings);
  }

  private constructor(
    private readonly privateKey: KeyObject,
    private readonly keyId: string,
    readonly jwks: JSONWebKeySet,
    private readonly settings: Settings,
  ) {
    this.findKey = createLocalJWKSet(jwks);
  }

  sign(session: Session, issuedAtMs: number): Promise<string> {
    const { cookie, remember, strength } = session;
    const factors = strength === "two factors" ? 2 : undefined;
    return this.signClaims({
      cookie: cookie || undefined,
      remember: remember || undefined,
      factors,
      aud: strength === "set-up only" ? SETUP_AUDIENCE : this.settings.JWT_AUDIENCE,
      sub: session.userId,
      jti: session.jti,
      iat: Math.floor(issuedAtMs / 1000),
      exp: Math.floor(session.expiresAtMs / 1000),
    });
  }

  /** Without a session's `aud` and a `jti`, `verify` refuses the token. */
  signClaims(claims: JWTPayload): Promise<string> {
    return new SignJWT(claims)
      .setProtectedHeader({ alg: ALGORITHM, typ: "JWT", kid: this.keyId })
      .setIssuer(this.settings.PUBLIC_URL)
      .sign(this.privateKey);
  }

  /** A signature is checked once and remembered; the expiry is checked every time. */
  async verify(token: string): Promise<Session | undefined> {
    const known = this.verified.get(cacheKeyOf(token));
    const session = known?.token === token ? known.session : await this.verifySignature(token);
    return session && session.expiresAtMs > Date.now() ? session : undefined;
  }

  private async verifySignature(token: string): Promise<Session | undefined> {
    if (!COMPACT_JWS.test(token)) return undefined;
    try {
      const { payload } = await jwtVerify(token, this.findKey, {
        algorithms: [ALGORITHM],
        issuer: this.settings.PUBLIC_URL,
        audience: [this.settings.JWT_AUDIENCE, SETUP_AUDIENCE],
      });
      if (!payload.sub || !payload.jti || !payload.exp) return undefined;
      const session: Session = {
        userId: payload.sub,
        jti: payload.jti,
        expiresAtMs: payload.exp * 1000,
        cookie: payload.cookie === true,
        remember: payload.remember === true,
        strength: strengthOf(payload),
      };
      // A part of a string keeps the whole in memory, and a Cookie header can be long.
      const copy = Buffer.from(token, "latin1").toString("latin1");
      this.verified.set(cacheKeyOf(copy), { token: copy, session });
      return session;
    } catch (error) {
      if (error instanceof errors.JOSEError) return undefined;
      throw error;
    }
  }
}

function strengthOf({ aud, factors }: JWTPayload): Session["strength"] {
  if (aud === SETUP_AUDIENCE) return "set-up only";
  return factors === 2 ? "two factors" : undefined;
}

async function toJwk(publicKey: KeyObject): Promise<JWK & { kid: string }> {
  const jwk = await exportJWK(publicKey);
  return { ...jwk, kid: await calculateJwkThumbprint(jwk), alg: ALGORITHM, use: "sig" };
}
