import { Arg, Ctx, ID, Mutation, Query, Resolver } from "type-graphql";
import { AuthPayload } from "../../api/auth-payload.js";
import { Authorized, CurrentViewer, OpenToKeys, RecentSignin } from "../../api/authorization.js";
import { BeginProviderInput, ChallengeAnswerInput, ProviderChallenge } from "../../api/challenge-types.js";
import { later } from "../../api/later-names.js";
import { SessionArg } from "../../api/session-options.js";
import type { Caller } from "../../base/caller.js";
import { ADMIN } from "../../base/input/roles.js";
import type { ProviderVisits } from "../../core/identities/provider-visits.js";
import type { SessionOptions } from "../../core/sessions/tokens.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import { LinkedIdentityType } from "./identity-types.js";
import type { OwnIdentities } from "./own-identities.js";
import type { ProviderSignin } from "./provider-signin.js";

const VISIT = { description: "The provider, and where to come back to." };
const ANSWER = {
  description: "The visit's `challengeId`, and the `kagiban_code` that the browser brought back.",
};

@Resolver()
export class ProvidersResolver {
  constructor(
    private readonly visits: ProviderVisits,
    private readonly signin: ProviderSignin,
    private readonly own: OwnIdentities,
  ) {}

  @Mutation(() => ProviderChallenge, {
    name: later("beginProviderSignin"),
    description: "Step 1 of signing in or up with a provider. The answer goes to `signinWithProvider`.",
  })
  beginProviderSignin(
    @Arg("input", () => BeginProviderInput, VISIT) input: BeginProviderInput,
    @Ctx("caller") caller: Caller,
  ): Promise<ProviderChallenge> {
    return this.visits.begin(input, { to: "sign in" }, caller);
  }

  @Mutation(() => AuthPayload, {
    name: later("signinWithProvider"),
    description:
      "Step 2, which works once. A linked identity signs in, as with `signin`. A new one gets an account if the provider vouches for its email address and that is free to sign up; otherwise `SIGNUP_REQUIRED`.",
  })
  signinWithProvider(
    @Arg("input", () => ChallengeAnswerInput, ANSWER) input: ChallengeAnswerInput,
    @Ctx("caller") caller: Caller,
    @SessionArg() session: SessionOptions,
  ): Promise<AuthPayload> {
    return this.signin.finish(input, caller, session);
  }

  @Authorized()
  @Query(() => [LinkedIdentityType], {
    name: later("identities"),
    description: "Your identities, oldest first.",
  })
  identities(@CurrentViewer() viewer: Viewer): Promise<LinkedIdentityType[]> {
    return this.own.list(viewer.id);
  }

  @Authorized([ADMIN])
  @OpenToKeys()
  @Query(() => [LinkedIdentityType], {
    name: later("userIdentities"),
    description: "A user's identities, oldest first. None for an unknown id.",
  })
  userIdentities(
    @Arg("id", () => ID, { description: "The user's id." }) id: string,
  ): Promise<LinkedIdentityType[]> {
    return this.own.list(id);
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => ProviderChallenge, {
    name: later("beginProviderLink"),
    description: "Step 1 of linking an identity to your account. The answer goes to `confirmProviderLink`.",
  })
  beginProviderLink(
    @CurrentViewer() viewer: Viewer,
    @Arg("input", () => BeginProviderInput, VISIT) input: BeginProviderInput,
  ): Promise<ProviderChallenge> {
    return this.visits.begin(input, { to: "link", userId: viewer.id }, viewer.caller);
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => LinkedIdentityType, {
    name: later("confirmProviderLink"),
    description: "Step 2, for the user who began it. An account can have 20 identities.",
  })
  confirmProviderLink(
    @CurrentViewer() viewer: Viewer,
    @Arg("input", () => ChallengeAnswerInput, ANSWER) input: ChallengeAnswerInput,
  ): Promise<LinkedIdentityType> {
    return this.own.link(viewer, input);
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => Boolean, {
    name: later("removeIdentity"),
    description: "Removes one of your identities, unless it is your last way in. Its sessions go on.",
  })
  async removeIdentity(
    @CurrentViewer() viewer: Viewer,
    @Arg("id", () => ID, { description: "An id from `identities`." }) id: string,
  ): Promise<boolean> {
    await this.own.remove(viewer, id);
    return true;
  }
}
