import { Arg, Ctx, ID, Mutation, Query, Resolver } from "type-graphql";
import {
  AnyViewer,
  Authorized,
  AuthorizedDespite,
  CurrentViewer,
  RecentSignin,
} from "../../api/authorization.js";
import type { Caller } from "../../base/caller.js";
import type { PasskeyCheck } from "../../core/credentials/passkey-check.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { OwnPasskeys } from "./own-passkeys.js";
import { ConfirmPasskeySetupInput, PasskeyChallenge, PasskeyType } from "./passkey-types.js";

@Resolver()
export class PasskeysResolver {
  constructor(
    private readonly own: OwnPasskeys,
    private readonly check: PasskeyCheck,
  ) {}

  @Authorized()
  @Query(() => [PasskeyType], { description: "Your passkeys, oldest first." })
  passkeys(@CurrentViewer() viewer: Viewer): Promise<PasskeyType[]> {
    return this.own.list(viewer);
  }

  @Mutation(() => PasskeyChallenge, {
    description:
      "Options for `navigator.credentials.get`, whose answer goes to `signinWithPasskey`, `verifySecondFactorWithPasskey` or `reauthenticate`.",
  })
  beginPasskeySignin(@Ctx("caller") caller: Caller): Promise<PasskeyChallenge> {
    return this.check.begin(caller);
  }

  @AuthorizedDespite("setup")
  @RecentSignin()
  @Mutation(() => PasskeyChallenge, {
    description: "Options for `navigator.credentials.create`, whose answer goes to `confirmPasskeySetup`.",
  })
  beginPasskeySetup(@AnyViewer() viewer: Viewer): Promise<PasskeyChallenge> {
    return this.own.begin(viewer);
  }

  @AuthorizedDespite("setup")
  @RecentSignin()
  @Mutation(() => PasskeyType, { description: "Adds the passkey. An account can have 20." })
  confirmPasskeySetup(
    @AnyViewer() viewer: Viewer,
    @Arg("input", () => ConfirmPasskeySetupInput, { description: "The answer to `beginPasskeySetup`." })
    input: ConfirmPasskeySetupInput,
  ): Promise<PasskeyType> {
    return this.own.confirm(viewer, input);
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => PasskeyType, { description: "Gives one of your passkeys another name." })
  renamePasskey(
    @CurrentViewer() viewer: Viewer,
    @Arg("id", () => ID, { description: "An id from `passkeys`." }) id: string,
    @Arg("name", () => String, { description: "1 to 100 characters." }) name: string,
  ): Promise<PasskeyType> {
    return this.own.rename(viewer, id, name);
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => Boolean, {
    description:
      "Removes one of your passkeys, unless it is your last way in or your last compulsory second factor. Its sessions go on.",
  })
  async removePasskey(
    @CurrentViewer() viewer: Viewer,
    @Arg("id", () => ID, { description: "An id from `passkeys`." }) id: string,
  ): Promise<boolean> {
    await this.own.remove(viewer, id);
    return true;
  }
}
