import { Arg, Mutation, Resolver } from "type-graphql";
import {
  AnyViewer,
  Authorized,
  AuthorizedDespite,
  CurrentViewer,
  RecentSignin,
} from "../../api/authorization.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import { RecoveryCodes, TotpSetup } from "./second-factor-types.js";
import type { TotpSettings } from "./totp-settings.js";

@Resolver()
export class SecondFactorResolver {
  constructor(private readonly totp: TotpSettings) {}

  @AuthorizedDespite("setup")
  @RecentSignin()
  @Mutation(() => TotpSetup, { description: "Makes a seed for an authenticator app. Nothing changes yet." })
  beginTotpSetup(@AnyViewer() viewer: Viewer): Promise<TotpSetup> {
    return this.totp.begin(viewer);
  }

  @AuthorizedDespite("setup")
  @RecentSignin()
  @Mutation(() => RecoveryCodes, {
    description: "Turns TOTP on with the latest seed. It replaces an earlier app and its recovery codes.",
  })
  async confirmTotpSetup(
    @AnyViewer() viewer: Viewer,
    @Arg("confirmCode", () => String, { description: "The 6 digits that the app shows." })
    confirmCode: string,
  ): Promise<RecoveryCodes> {
    return { recoveryCodes: await this.totp.confirm(viewer, confirmCode) };
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => Boolean, {
    description:
      "Turns TOTP off, and voids the recovery codes. `FORBIDDEN` if it is a compulsory second factor, and your last.",
  })
  async disableTotp(@CurrentViewer() viewer: Viewer): Promise<boolean> {
    await this.totp.disable(viewer);
    return true;
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => RecoveryCodes, {
    description: "Replaces all recovery codes. `FORBIDDEN` while TOTP is off.",
  })
  async renewRecoveryCodes(@CurrentViewer() viewer: Viewer): Promise<RecoveryCodes> {
    return { recoveryCodes: await this.totp.renewRecoveryCodes(viewer) };
  }
}
