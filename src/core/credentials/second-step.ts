import type { Caller } from "../../base/caller.js";
import { AccountDisabledError, CodeExpiredError, InvalidCodeError } from "../../base/errors/api-errors.js";
import { SecondFactorRequiredError } from "../../base/errors/step-errors.js";
import type { SecondFactorCode } from "../../base/input/code.js";
import type { Settings } from "../../base/settings/settings.js";
import { holds, type Proof, proofOf } from "../accounts/account-changes.js";
import type { StoredUser, Users } from "../accounts/users.js";
import type { AuditLog } from "../audit/audit-log.js";
import {
  type Challenge,
  type ChallengeParts,
  Challenges,
  TEN_MINUTES_IN_SECONDS,
  ticketOf,
} from "../challenges/challenges.js";
import type { Identities, Identity } from "../identities/identities.js";
import type { SecondFactorRule } from "../sessions/second-factor-rule.js";
import type { SessionOptions } from "../sessions/tokens.js";
import type { Credential, Entrance, SignedIn, Wish } from "./entrance.js";
import type { PasskeyAnswer, PasskeyCheck } from "./passkey-check.js";
import type { SecondFactorCheck } from "./second-factor-check.js";
import { requireMethod, type WaysIn } from "./ways-in.js";

interface Parts extends ChallengeParts {
  settings: Settings;
  users: Users;
  secondFactorRule: SecondFactorRule;
  secondFactorCheck: SecondFactorCheck;
  passkeyCheck: PasskeyCheck;
  entrance: Entrance;
  identities: Identities;
  ways: WaysIn;
  audit: AuditLog;
}

/** Something that was right, and may be enough. */
export interface FirstFactor {
  user: StoredUser;
  method: "password" | "mailed code" | "sign-up code" | `provider ${string}`;
  /** The refusal if the account has changed since. */
  outdated(): Error;
  /** Uses it up, if it works only once. */
  consume?(): Promise<void>;
  /** To be linked to an account that has no way in, but only once any second factor has been right. */
  identity?: Identity;
}

/** Release 0.1.0 leaves out `method`. It knows only passwords. */
type Halfway = { proof: Proof; method?: FirstFactor["method"]; identity?: Identity } & Wish;

/** Leads from every first factor to the `Entrance`, through the second factor where the account needs one. */
export class SecondStep {
  private readonly halfway: Challenges<Halfway>;

  constructor(private readonly parts: Parts) {
    this.halfway = new Challenges(
      { purpose: "second-factor", lifetimeSeconds: TEN_MINUTES_IN_SECONDS },
      parts,
    );
  }

  /** Throws `SecondFactorRequiredError` if more is needed than `first` and the `code` that came with it. */
  async after(first: FirstFactor, caller: Caller, wish: Wish, code?: SecondFactorCode): Promise<SignedIn> {
    const { secondFactorRule, secondFactorCheck, entrance, audit } = this.parts;
    const { user, method, outdated, consume, identity } = first;
    const event = { userId: user.id, actorId: null, caller };
    if (user.disabled) {
      await audit.recordBounded({ ...event, type: "SIGNIN_FAILED", detail: "account disabled" });
      throw new AccountDisabledError();
    }
    const asked = await secondFactorRule.factorsAskedOf(user);
    if (asked.length === 0) {
      return entrance.letIn(
        this.spending({ proof: user, method, factors: 1, outdated }, first),
        caller,
        wish,
      );
    }
    if (code && user.totpEnabled) {
      const second = await secondFactorCheck.verify(user, code, caller);
      return entrance.letIn(this.spending(joined(method, second), first), caller, wish);
    }
    await consume?.();
    await audit.recordBounded({ ...event, type: "SECOND_FACTOR_ASKED" });
    const challenge = await this.halfway.open({ proof: proofOf(user), method, identity, ...wish });
    throw new SecondFactorRequiredError(ticketOf(challenge), asked);
  }

  withCode(id: string, code: SecondFactorCode, caller: Caller, options: SessionOptions): Promise<SignedIn> {
    return this.finish(id, caller, options, async (user, challenge) => {
      if (!user.totpEnabled) throw new CodeExpiredError();
      return this.parts.secondFactorCheck
        .verify(user, code, caller, [this.halfway.attempts(challenge)])
        .catch(async (error: unknown) => {
          throw error instanceof InvalidCodeError ? await this.halfway.wrongCode(challenge, error) : error;
        });
    });
  }

  withPasskey(id: string, answer: PasskeyAnswer, caller: Caller, options: SessionOptions): Promise<SignedIn> {
    return this.finish(id, caller, options, (user) =>
      this.parts.passkeyCheck.verify(answer, caller, user.id),
    );
  }

  /** Options that are left out stay as the first step got them. */
  private async finish(
    id: string,
    caller: Caller,
    { cookie, remember }: SessionOptions,
    check: (user: StoredUser, challenge: Challenge<Halfway>) => Promise<Credential>,
  ): Promise<SignedIn> {
    const { settings, users, entrance } = this.parts;
    const challenge = await this.halfway.find(id);
    const { proof, method = "password", identity, options, replaces } = challenge.payload;
    if (method === "password") requireMethod(settings, "password");
    if (method === "mailed code") requireMethod(settings, "code");
    const user = await users.findStored("id", proof.id);
    if (!user || !holds(proof, user)) throw new CodeExpiredError();

    const both = { ...joined(method, await check(user, challenge)), proof };
    return entrance.letIn(
      this.spending(both, { identity, consume: () => this.halfway.consume(challenge) }),
      caller,
      { options: { cookie: cookie ?? options?.cookie, remember: remember ?? options?.remember }, replaces },
    );
  }

  /** The credential, which also does what is left of the first factor, under the account's lock. */
  private spending(
    credential: Credential,
    { consume, identity }: Pick<FirstFactor, "consume" | "identity">,
  ): Credential {
    const { ways, identities } = this.parts;
    return {
      ...credential,
      spend: async (change) => {
        const account = await credential.spend?.(change);
        if (identity && (await ways.hasAny(change.account, change.transaction))) throw new CodeExpiredError();
        if (identity) await identities.link(change, identity);
        await consume?.();
        return account;
      },
    };
  }
}

function joined(firstMethod: string, second: Credential): Credential {
  return { ...second, method: `${firstMethod} and ${second.method}` };
}
