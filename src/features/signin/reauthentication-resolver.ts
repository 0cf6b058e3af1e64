import { Arg, Mutation, Resolver } from "type-graphql";
import { AuthPayload } from "../../api/auth-payload.js";
import { AnyViewer, AuthorizedDespite } from "../../api/authorization.js";
import { BeginProviderInput, ChallengeType, ProviderChallenge } from "../../api/challenge-types.js";
import { later } from "../../api/later-names.js";
import type { ProviderVisits } from "../../core/identities/provider-visits.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { Reauthentication } from "./reauthentication.js";
import type { SigninCodes } from "./signin-codes.js";
import { ReauthenticateInput } from "./signin-types.js";

@Resolver()
export class ReauthenticationResolver {
  constructor(
    private readonly flow: Reauthentication,
    private readonly codes: SigninCodes,
    private readonly visits: ProviderVisits,
  ) {}

  @AuthorizedDespite("any step")
  @Mutation(() => AuthPayload, {
    description:
      "Proves again who you are, for fields marked `@RecentSignin`. The new session replaces the old, and keeps its options.",
  })
  reauthenticate(
    @AnyViewer() viewer: Viewer,
    @Arg("input", () => ReauthenticateInput, {
      description: "A password, a passkey, a mailed code or a provider's answer.",
    })
    input: ReauthenticateInput,
  ): Promise<AuthPayload> {
    return this.flow.confirm(viewer, input);
  }

  @AuthorizedDespite("any step")
  @Mutation(() => ChallengeType, {
    name: later("requestReauthenticationCode"),
    description: "Mails you 8 digits for `reauthenticate`, if `SIGNIN_METHODS` has `code`.",
  })
  requestReauthenticationCode(@AnyViewer() viewer: Viewer): Promise<ChallengeType> {
    return this.codes.requestAgain(viewer);
  }

  @AuthorizedDespite("any step")
  @Mutation(() => ProviderChallenge, {
    name: later("beginProviderReauthentication"),
    description: "Has a provider check you again. The answer goes to `reauthenticate`.",
  })
  beginProviderReauthentication(
    @AnyViewer() viewer: Viewer,
    @Arg("input", () => BeginProviderInput, {
      description: "A provider at which you have a linked identity.",
    })
    input: BeginProviderInput,
  ): Promise<ProviderChallenge> {
    return this.visits.begin(input, { to: "reauthenticate", userId: viewer.id }, viewer.caller);
  }
}
