import { accountRootOf } from "../../api/people.js";
import { UsageError } from "../../base/errors/startup-error.js";
import { acceptFields, Fault } from "../../base/input/fault.js";
import type { Settings } from "../../base/settings/settings.js";
import type { UserWithProfile } from "../../core/accounts/users.js";
import type { Limiter } from "../../core/limits/limiter.js";
import type { Limits } from "../../core/limits/limits.js";
import type { Tokens } from "../../core/sessions/tokens.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { Database } from "../../platform/storage/database/tables.js";
import type { IssuedToken } from "./token-types.js";

const LIFETIME_SECONDS = 5 * 60;

/** Those that RFC 7519 registers, and the two that we add. */
const OWN_CLAIMS = ["iss", "sub", "aud", "exp", "nbf", "iat", "jti", "email", "roles"];

const UNKNOWN_AUDIENCE = new Fault("NOT_ALLOWED", {
  en: "This audience is not in the server's setting TOKEN_AUDIENCES.",
  ja: "この audience は、サーバーの設定 TOKEN_AUDIENCES にありません。",
});

/** The library's option. */
export type TokenClaims = (
  request: { account: ReturnType<typeof accountRootOf> & Pick<UserWithProfile, "profile">; audience: string },
  database: Database,
) => unknown;

interface Parts {
  settings: Settings;
  database: Database;
  tokens: Tokens;
  limits: Limits;
  limiter: Limiter;
  tokenClaims?: TokenClaims;
}

/** Turns a live session into a token for another API. Nothing is stored, so nothing can take it back. */
export class TokenIssuer {
  constructor(private readonly parts: Parts) {}

  issue(viewer: Viewer, typedAudience: string): Promise<IssuedToken> {
    const { settings, tokens, limits, limiter } = this.parts;
    const { audience } = acceptFields({
      audience: settings.TOKEN_AUDIENCES.includes(typedAudience) ? typedAudience : UNKNOWN_AUDIENCE,
    });
    return limiter.spend(limits.onIssuedToken(viewer.id), async () => {
      // From before the account is read, so that a slow hook cannot make what the token says any older.
      const iat = Math.floor(Date.now() / 1000);
      // `keys prune` keeps a key for as long as a session can last, and no longer.
      const exp = Math.min(iat + LIFETIME_SECONDS, Math.floor(viewer.session.expiresAtMs / 1000));
      const account = await viewer.account();
      const { id: sub, email, roles } = account;
      const added = await this.addedClaims(account, audience);
      const accessToken = await tokens.signClaims({ ...added, aud: audience, sub, email, roles, iat, exp });
      return { accessToken, expiresAt: new Date(exp * 1000) };
    });
  }

  private async addedClaims(account: UserWithProfile, audience: string): Promise<object> {
    const { tokenClaims, database } = this.parts;
    const copy = { ...accountRootOf(account), profile: structuredClone(account.profile) };
    const returned = await tokenClaims?.({ account: copy, audience }, database);
    // What is checked is what will be signed, whatever a getter or a `toJSON` does.
    const claims: unknown = JSON.parse(JSON.stringify(returned ?? {}) ?? "null");
    if (typeof claims !== "object" || !claims || Array.isArray(claims))
      throw new UsageError("The option tokenClaims must return an object, or nothing.");
    const taken = OWN_CLAIMS.find((name) => name in claims);
    if (taken) throw new UsageError(`The option tokenClaims returned ${taken}, a claim that it may not set.`);
    return claims;
  }
}
