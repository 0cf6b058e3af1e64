import type { Caller } from "../../base/caller.js";
import { CodeExpiredError } from "../../base/errors/api-errors.js";
import { acceptFields, Fault } from "../../base/input/fault.js";
import type { Logger } from "../../base/logging/logger.js";
import type { Settings } from "../../base/settings/settings.js";
import { allowedReturnUrl } from "../../base/urls.js";
import {
  type FailureReason,
  type Provider,
  ProviderFailure,
  type Visit,
} from "../../platform/providers/provider.js";
import type { AuditLog } from "../audit/audit-log.js";
import {
  type ChallengeParts,
  Challenges,
  type ChallengeTicket,
  newSecret,
  TEN_MINUTES_IN_SECONDS,
} from "../challenges/challenges.js";
import type { Limits } from "../limits/limits.js";
import { type Claim, toClaim } from "./claim.js";
import { refusalFor } from "./provider-refusal.js";

interface Parts extends ChallengeParts {
  settings: Settings;
  logger: Logger;
  providers: readonly Provider[];
  limits: Limits;
  audit: AuditLog;
}

/** An answer serves only the purpose, and the user, that its visit was begun for. */
export type Purpose =
  { to: "sign in"; userId?: undefined } | { to: "link" | "reauthenticate"; userId: string };

export interface ProviderTicket extends ChallengeTicket {
  url: string;
}

interface Departure {
  visit: Visit;
  provider: string;
  label: string;
  returnTo: string;
  challengeId: string;
  purpose: Purpose;
}

type Outcome = { claim: Claim } | { failure: FailureReason };

const CODE_PARAMETER = "kagiban_code";

const UNKNOWN_PROVIDER = new Fault("NOT_ALLOWED", {
  en: "There is no such provider. `signinOptions.providers` lists them.",
  ja: "このプロバイダーは設定されていません。一覧は signinOptions.providers で確認できます。",
});

const NOT_A_RETURN_URL = new Fault("NOT_ALLOWED", {
  en: "This URL is not allowed. It must be on an origin in PUBLIC_URL or CORS_ORIGINS, or be in RETURN_URLS.",
  ja: "このURLは許可されていません。PUBLIC_URL、CORS_ORIGINS、RETURN_URLS のいずれかで許可してください。",
});

/**
 * A trip to a provider and back, with no cookie. The client keeps a `challengeId`, and the browser brings back
 * a code. Only both together open the outcome, so neither a planted callback nor a leaked URL is of any use.
 */
export class ProviderVisits {
  /** Under their `state`. */
  private readonly departures: Challenges<Departure>;
  /** Under the `challengeId` and the code. */
  private readonly answers: Challenges<Outcome & Pick<Departure, "provider" | "label" | "purpose">>;

  constructor(private readonly parts: Parts) {
    const lifetimeSeconds = TEN_MINUTES_IN_SECONDS;
    this.departures = new Challenges({ purpose: "provider-visit", lifetimeSeconds }, parts);
    this.answers = new Challenges({ purpose: "provider-answer", lifetimeSeconds }, parts);
  }

  async begin(
    typed: { provider: string; returnTo: string },
    purpose: Purpose,
    caller: Caller,
  ): Promise<ProviderTicket> {
    const { settings, limits, limiter } = this.parts;
    const { provider, returnTo } = acceptFields({
      provider: this.find(typed.provider.trim().toLowerCase()) ?? UNKNOWN_PROVIDER,
      returnTo: allowedReturnUrl(settings, typed.returnTo) ?? NOT_A_RETURN_URL,
    });
    const { name, label, canReauthenticate } = provider;
    const freshAfterMs = purpose.to === "reauthenticate" ? Date.now() : undefined;
    if (freshAfterMs && !canReauthenticate) throw refusalFor("stale", label);
    const visit = {
      state: newSecret(),
      nonce: newSecret(),
      verifier: newSecret() + newSecret(),
      freshAfterMs,
    };

    return limiter.spend(limits.onProviderChallenge(caller.network), async () => {
      const url = await provider.authorizationUrl(visit).catch((error: unknown) => {
        throw refusalFor(this.report(name, error), label);
      });
      const challengeId = newSecret();
      const departure = { visit, provider: name, label, returnTo, challengeId, purpose };
      const { expiresAtMs } = await this.departures.open(departure, visit.state);
      return { challengeId, url, expiresAt: new Date(expiresAtMs) };
    });
  }

  /** Takes a callback, once, and returns where the browser goes on to. That holds for a refusal too. */
  async receive(providerName: string, parameters: URLSearchParams): Promise<string> {
    const departure = await this.departures.find(parameters.get("state") ?? "");
    await this.departures.consume(departure);
    const { provider, label, returnTo, challengeId, purpose } = departure.payload;
    const outcome = await this.identify(providerName, parameters, departure.payload).then(
      (claim): Outcome => ({ claim }),
      (error: unknown): Outcome => ({ failure: this.report(provider, error) }),
    );
    const code = newSecret();
    await this.answers.open({ ...outcome, provider, label, purpose }, `${challengeId} ${code}`);
    return withCode(returnTo, code);
  }

  /** What the provider said. It can be opened again until it is consumed; a refusal is consumed here. */
  async open(
    { challengeId, confirmCode }: { challengeId: string; confirmCode: string },
    { to, userId }: Purpose,
    caller: Caller,
  ): Promise<Claim & { consume(): Promise<void> }> {
    const answer = await this.answers.find(`${challengeId} ${confirmCode.trim()}`);
    const { payload } = answer;
    const { provider, label, purpose } = payload;
    if (purpose.to !== to || purpose.userId !== userId || !this.find(provider)) throw new CodeExpiredError();
    const consume = (): Promise<void> => this.answers.consume(answer);
    if ("claim" in payload) return { ...payload.claim, consume };

    await consume();
    // An outage, or a person who changed their mind, is no failed sign-in.
    if (to !== "link" && payload.failure !== "unavailable" && payload.failure !== "denied") {
      const detail = `provider ${provider}`;
      await this.parts.audit.recordBounded({
        type: "SIGNIN_FAILED",
        userId: userId ?? null,
        actorId: null,
        caller,
        detail,
      });
    }
    throw refusalFor(payload.failure, label);
  }

  private async identify(
    calledAs: string,
    parameters: URLSearchParams,
    departure: Departure,
  ): Promise<Claim> {
    const provider = this.find(departure.provider);
    // Before the code is sent anywhere: one provider must not get to see another's.
    if (provider?.name !== calledAs) {
      throw new ProviderFailure("invalid", "The answer came to the callback of another provider.");
    }
    return toClaim(provider.name, await provider.identify(parameters, departure.visit));
  }

  private find(name: string): Provider | undefined {
    return this.parts.providers.find((provider) => provider.name === name);
  }

  /** The person learns only the kind of failure. The operator needs its cause. */
  private report(provider: string, error: unknown): FailureReason {
    if (!(error instanceof ProviderFailure)) throw error;
    const { reason, message: cause } = error;
    this.parts.logger[reason === "denied" ? "info" : "warn"](
      { provider, reason, cause },
      "a provider's sign-in failed",
    );
    return reason;
  }
}

/** The rest of the query stays as it was spelled. */
function withCode(returnTo: string, code: string): string {
  const url = new URL(returnTo);
  const others = url.search.slice(1).split("&");
  const kept = others.filter((pair) => pair && !new URLSearchParams(pair).has(CODE_PARAMETER));
  url.search = [...kept, `${CODE_PARAMETER}=${code}`].join("&");
  return url.href;
}
