import { GraphQLJSONObject } from "graphql-scalars";
import { Arg, Ctx, Mutation, Query, Resolver } from "type-graphql";
import { Authorized, CurrentViewer, RecentSignin } from "../../api/authorization.js";
import { ChallengeAnswerInput, ChallengeType } from "../../api/challenge-types.js";
import { later } from "../../api/later-names.js";
import { AccountType } from "../../api/user-types.js";
import type { Caller } from "../../base/caller.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { AccountData } from "./account-data.js";
import { ChangePasswordInput, ResetPasswordInput, UpdateProfileInput } from "./account-types.js";
import type { EmailChanges } from "./email-changes.js";
import type { PasswordChanges } from "./password-changes.js";
import type { PasswordResets } from "./password-resets.js";

@Resolver()
export class AccountsResolver {
  constructor(
    private readonly data: AccountData,
    private readonly passwords: PasswordChanges,
    private readonly resets: PasswordResets,
    private readonly emails: EmailChanges,
  ) {}

  @Authorized()
  @Mutation(() => AccountType, { description: "Changes your names, their readings and your profile." })
  updateProfile(
    @CurrentViewer() viewer: Viewer,
    @Arg("input", () => UpdateProfileInput, { description: "What to change." }) input: UpdateProfileInput,
  ): Promise<AccountType> {
    return this.data.updateProfile(viewer, input);
  }

  @Authorized()
  @Mutation(() => Boolean, {
    description: "Sets a new password, and ends all your other sessions. Ten times an hour.",
  })
  async changePassword(
    @CurrentViewer() viewer: Viewer,
    @Arg("input", () => ChangePasswordInput, { description: "Both passwords." }) input: ChangePasswordInput,
  ): Promise<boolean> {
    await this.passwords.change(viewer, input);
    return true;
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => Boolean, {
    name: later("setPassword"),
    description: "Gives a password to an account that has none. `FORBIDDEN` if it has one.",
  })
  async setPassword(
    @CurrentViewer() viewer: Viewer,
    @Arg("newPassword", () => String, { description: "Under the same rules as at sign-up." })
    newPassword: string,
  ): Promise<boolean> {
    await this.passwords.setFirst(viewer, newPassword);
    return true;
  }

  @Mutation(() => ChallengeType, {
    description:
      "Mails a code for `resetPassword`. The answer never tells whether the email address has an account.",
  })
  async requestPasswordReset(
    @Arg("email", () => String, { description: "The account's email address." }) email: string,
    @Ctx("caller") caller: Caller,
  ): Promise<ChallengeType> {
    return this.resets.request(email, caller);
  }

  @Mutation(() => Boolean, {
    description:
      "Sets a new password, and ends every session. It removes passkeys, unless `SECOND_FACTOR_FOR` covers the user, and identities whose provider does not vouch for the account's email address. TOTP stays on. Sign in next.",
  })
  async resetPassword(
    @Arg("input", () => ResetPasswordInput, { description: "The code and the new password." })
    input: ResetPasswordInput,
    @Ctx("caller") caller: Caller,
  ): Promise<boolean> {
    await this.resets.confirm(input, caller);
    return true;
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => ChallengeType, {
    description: "Mails a code to the new email address. The answer never tells whether that has an account.",
  })
  requestEmailChange(
    @CurrentViewer() viewer: Viewer,
    @Arg("newEmail", () => String, { description: "The email address to move to." }) newEmail: string,
  ): Promise<ChallengeType> {
    return this.emails.request(viewer, newEmail);
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => AccountType, { description: "Moves to the new email address, and tells the old one." })
  confirmEmailChange(
    @CurrentViewer() viewer: Viewer,
    @Arg("input", () => ChallengeAnswerInput, { description: "The 6 digits from the mail." })
    input: ChallengeAnswerInput,
  ): Promise<AccountType> {
    return this.emails.confirm(viewer, input);
  }

  @Authorized()
  @Query(() => GraphQLJSONObject, {
    description:
      "All that is stored about you, secrets aside, to save as a file: `account`, `passkeys`, `identities`, `sessions` and `auditEvents`. Ten times an hour.",
  })
  exportAccount(@CurrentViewer() viewer: Viewer): Promise<object> {
    return this.data.export(viewer);
  }

  @Authorized()
  @RecentSignin()
  @Mutation(() => Boolean, {
    description: "Erases your account for good, ends its sessions and frees its email address.",
  })
  async deleteAccount(@CurrentViewer() viewer: Viewer): Promise<boolean> {
    await this.data.deleteOwn(viewer);
    return true;
  }
}
