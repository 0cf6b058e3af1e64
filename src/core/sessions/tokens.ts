import { createPublicKey, type KeyObject, verify } from "node:crypto";
import {
  calculateJwkThumbprint,
  exportJWK,
  type JSONWebKeySet,
  type JWK,
  type JWTPayload,
  SignJWT,
} from "jose";
import { LRUCache } from "lru-cache";
import { parseId } from "../../base/input/id.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Keys } from "../../platform/keys/load-keys.js";
import { CheckedTokens } from "./checked-tokens.js";

const ALGORITHM = "RS256";
/** Never `JWT_AUDIENCE`, so that a service that checks only the JWKS refuses a session that is not full. */
const SETUP_AUDIENCE = "urn:kagiban:second-factor-setup";
const COMPACT_JWS = /^([\w-]+)\.([\w-]+)\.([\w-]+)$/;

const MAX_BUSY_TOKENS = 2000;
/** Taking in every token would make garbage of long life where many are used in turn. A busy one soon gets in. */
const BUSY_CHANCE = 1 / 32;

/** The end of the signature. A map would hash the whole token at every request. */
const keyOf = (token: string): string => token.slice(-12);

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
  /** The most used tokens, which are then neither hashed nor decoded. */
  private readonly busy = new LRUCache<string, { token: string; session: Session }>({ max: MAX_BUSY_TOKENS });
  private readonly publicKeys: ReadonlyMap<unknown, KeyObject>;
  /** The keys and the settings last as long as this object does, so what has passed once would pass again. */
  private readonly checked = new CheckedTokens((token) => this.isOurs(token));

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
    this.publicKeys = new Map(
      jwks.keys.map((key) => [key.kid, createPublicKey({ key: { ...key }, format: "jwk" })]),
    );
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
  verify(token: string): Session | undefined {
    const busy = this.busy.get(keyOf(token));
    const session = busy?.token === token ? busy.session : this.read(token);
    return session && session.expiresAtMs > Date.now() ? session : undefined;
  }

  private read(token: string): Session | undefined {
    if (!this.checked.passes(token)) return undefined;
    const start = token.indexOf(".") + 1;
    const claims: JWTPayload = decode(token.slice(start, token.indexOf(".", start)));
    const { sub, jti, exp, cookie, remember } = claims;
    if (typeof sub !== "string" || typeof jti !== "string" || typeof exp !== "number") return undefined;
    const session: Session = {
      userId: sub,
      jti,
      expiresAtMs: exp * 1000,
      cookie: cookie === true,
      remember: remember === true,
      strength: strengthOf(claims),
    };
    if (Math.random() < BUSY_CHANCE) {
      // A part of a string keeps the whole in memory, and a Cookie header can be long.
      const copy = Buffer.from(token, "latin1").toString("latin1");
      this.busy.set(keyOf(copy), { token: copy, session });
    }
    return session;
  }

  /** jose would go through WebCrypto and the thread pool, which takes three times as long. */
  private isOurs(token: string): boolean {
    const [, header = "", payload = "", signature = ""] = COMPACT_JWS.exec(token) ?? [];
    const { alg, kid, crit } = decode(header);
    const key = this.publicKeys.get(kid ?? this.keyId);
    if (!key || alg !== ALGORITHM || crit !== undefined) return false;
    const signatureBytes = Buffer.from(signature, "base64url");
    // Decoding ignores spare bits at the end, so one signature would have several spellings.
    if (signatureBytes.toString("base64url") !== signature) return false;
    if (!verify("RSA-SHA256", Buffer.from(`${header}.${payload}`), key, signatureBytes)) return false;

    const { iss, aud, sub, nbf = 0 } = decode(payload);
    const audiences = [aud].flat();
    return (
      iss === this.settings.PUBLIC_URL &&
      (audiences.includes(this.settings.JWT_AUDIENCE) || aud === SETUP_AUDIENCE) &&
      // Anything else would fail the query that it shares with other requests.
      parseId(String(sub)) === sub &&
      typeof nbf === "number" &&
      nbf * 1000 <= Date.now()
    );
  }
}

/** A part of a token. One that is not a JSON object has no members. */
function decode(part: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(Buffer.from(part, "base64url").toString()));
  } catch {
    return {};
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
