import { attempt, BEGIN_SECONDS, FINISH_SECONDS } from "./attempt.js";
import { Cached } from "./cached.js";
import { buildUrl, type Registration, redeem, tryClient } from "./code-flow.js";
import { discover, type Metadata } from "./discovery.js";
import { type Claims, requireFresh, verifyIdToken, wrongClaim } from "./id-token.js";
import { isComplete, profileOf, withUserInfo } from "./profile.js";
import { type Person, type Provider, ProviderFailure, type Visit } from "./provider.js";
import { getJson } from "./request.js";
import { SigningKeys } from "./signing-keys.js";

const DISCOVERY_SECONDS = 3600;

/** What sets one OpenID Connect provider apart. What is left out follows the standard. */
export interface Preset {
  label: string;
  /** As its discovery document names it, less a final slash. */
  issuer: string;
  canReauthenticate: boolean;
  secret(): string | Promise<string>;
  /** Whether it is the authority on who holds the email address in these claims today. */
  vouches(claims: Claims): boolean;
  /** Where the discovery document is, if not under the issuer. */
  discoveryBase?: string;
  /** Whether the secret goes in the form, whatever the discovery document says. */
  postsSecret?: boolean;
  /** For the authorization URL. */
  parameters?: Record<string, string>;
  /** Whether a callback with neither `code` nor `error` means that the person cancelled. */
  cancelsWithoutError?: boolean;
  /** The key of ID tokens that are signed with HS256. Without it, they are refused. */
  hmacSecret?: string;
  /** `never`: it adds nothing to the ID token. `if allowed`: not every client may call it. */
  userInfo?: "never" | "if allowed";
  /** Checks `iss`, and returns the issuer to store. It throws for someone who is shut out. */
  admit?(claims: Claims): string;
  serves?(issuer: string): boolean;
  /** Names that come with the callback. */
  namesIn?(parameters: URLSearchParams): Pick<Person, "familyName" | "firstName">;
}

export class OpenIdProvider implements Provider {
  readonly canReauthenticate: boolean;
  private readonly metadata: Cached<Metadata>;
  private readonly keys: SigningKeys;

  constructor(
    readonly name: string,
    readonly label: string,
    readonly callbackUrl: string,
    private readonly clientId: string,
    private readonly preset: Preset,
  ) {
    const { issuer, discoveryBase = issuer } = preset;
    this.canReauthenticate = preset.canReauthenticate;
    this.metadata = new Cached(DISCOVERY_SECONDS, (signal) => discover(discoveryBase, issuer, signal));
    this.keys = new SigningKeys(async () => (await this.metadata.get()).jwks_uri);
  }

  serves(issuer: string): boolean {
    return this.preset.serves?.(issuer) ?? issuer === this.preset.issuer;
  }

  authorizationUrl(visit: Visit): Promise<string> {
    return attempt(BEGIN_SECONDS, async () =>
      buildUrl(await this.registration(), visit, {
        scope: "openid email profile",
        ...this.preset.parameters,
        ...(visit.freshAfterMs !== undefined && { max_age: "0", prompt: "login" }),
        nonce: visit.nonce,
      }),
    );
  }

  identify(parameters: URLSearchParams, visit: Visit): Promise<Person> {
    const { preset, clientId, keys } = this;
    return attempt(FINISH_SECONDS, async (signal) => {
      if (preset.cancelsWithoutError && !parameters.has("code") && !parameters.has("error")) {
        throw new ProviderFailure("denied", "the provider sent no code");
      }
      const registration = await this.registration();
      const { server } = registration;
      // With many issuers behind one document, the callback names the person's own.
      const named = parameters.get("iss");
      if (named && preset.serves?.(named)) registration.server = { ...server, issuer: named };

      const tokens = await redeem(registration, await preset.secret(), parameters, visit, signal);
      const signed = await verifyIdToken(
        tokens.idToken,
        { clientId, keys, hmacSecret: preset.hmacSecret },
        visit,
      );
      if (!preset.admit && signed.iss !== server.issuer) throw wrongClaim("iss");
      const issuer = preset.admit?.(signed) ?? preset.issuer;
      requireFresh(signed, visit);

      const claims = await this.complete(signed, server.userinfo_endpoint, tokens.accessToken, signal);
      const profile = { ...profileOf(claims), ...preset.namesIn?.(parameters) };
      const isVouched = profile.email !== undefined && preset.vouches(claims);
      return { issuer, subject: signed.sub, ...profile, isVouched };
    });
  }

  check(): Promise<void> {
    return attempt(FINISH_SECONDS, async (signal) => {
      await this.keys.check();
      await tryClient(await this.registration(), await this.preset.secret(), signal);
    });
  }

  private async registration(): Promise<Registration> {
    const server = { ...(await this.metadata.get()) };
    if (this.preset.postsSecret) server.token_endpoint_auth_methods_supported = ["client_secret_post"];
    return { server, clientId: this.clientId, callbackUrl: this.callbackUrl };
  }

  private async complete(
    claims: Claims,
    url: string | undefined,
    accessToken: string,
    signal: AbortSignal,
  ): Promise<Claims> {
    const { userInfo } = this.preset;
    if (!url || userInfo === "never" || isComplete(claims)) return claims;
    try {
      return withUserInfo(claims, await getJson(url, signal, accessToken));
    } catch (error) {
      if (userInfo === "if allowed" && error instanceof ProviderFailure && error.refusal) return claims;
      throw error;
    }
  }
}
