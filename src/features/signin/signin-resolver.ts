import { Arg, Ctx, ID, Mutation, Resolver } from "type-graphql";
import { AuthPayload } from "../../api/auth-payload.js";
import { ChallengeAnswerInput, ChallengeType, PasskeyAnswerInput } from "../../api/challenge-types.js";
import { later } from "../../api/later-names.js";
import { SessionArg } from "../../api/session-options.js";
import type { Caller } from "../../base/caller.js";
import type { SecondStep } from "../../core/credentials/second-step.js";
import type { SessionOptions } from "../../core/sessions/tokens.js";
import type { Signin } from "./signin.js";
import type { SigninCodes } from "./signin-codes.js";
import { SigninInput } from "./signin-types.js";

@Resolver()
export class SigninResolver {
  constructor(
    private readonly flow: Signin,
    private readonly codes: SigninCodes,
    private readonly secondStep: SecondStep,
  ) {}

  @Mutation(() => AuthPayload, {
    description:
      "Starts a session. Past `MAX_SESSIONS_PER_USER` (by default 1), it ends the user's oldest. Where a second factor must follow, it gives `SECOND_FACTOR_REQUIRED` instead.",
  })
  signin(
    @Arg("input", () => SigninInput, { description: "The email address and the password." })
    input: SigninInput,
    @Ctx("caller") caller: Caller,
    @SessionArg() session: SessionOptions,
  ): Promise<AuthPayload> {
    return this.flow.withPassword(input, caller, session);
  }

  @Mutation(() => AuthPayload, {
    description: "Finishes a sign-in or a `reauthenticate` that gave `SECOND_FACTOR_REQUIRED`.",
  })
  verifySecondFactor(
    @Arg("input", () => ChallengeAnswerInput, {
      description: "That error's `extensions.challengeId`, and a TOTP or a recovery code.",
    })
    input: ChallengeAnswerInput,
    @Ctx("caller") caller: Caller,
    @SessionArg() session: SessionOptions,
  ): Promise<AuthPayload> {
    return this.flow.withSecondFactor(input, caller, session);
  }

  @Mutation(() => AuthPayload, { description: "Starts a session with no email address, password or TOTP." })
  signinWithPasskey(
    @Arg("input", () => PasskeyAnswerInput, { description: "The answer to `beginPasskeySignin`." })
    input: PasskeyAnswerInput,
    @Ctx("caller") caller: Caller,
    @SessionArg() session: SessionOptions,
  ): Promise<AuthPayload> {
    return this.flow.withPasskey(input, caller, session);
  }

  @Mutation(() => AuthPayload, {
    name: later("verifySecondFactorWithPasskey"),
    description: "As `verifySecondFactor`, with one of the user's passkeys.",
  })
  verifySecondFactorWithPasskey(
    @Arg("challengeId", () => ID, {
      description: "The `extensions.challengeId` of `SECOND_FACTOR_REQUIRED`.",
    })
    challengeId: string,
    @Arg("passkey", () => PasskeyAnswerInput, { description: "The answer to `beginPasskeySignin`." })
    passkey: PasskeyAnswerInput,
    @Ctx("caller") caller: Caller,
    @SessionArg() session: SessionOptions,
  ): Promise<AuthPayload> {
    return this.secondStep.withPasskey(challengeId, passkey, caller, session);
  }

  @Mutation(() => ChallengeType, {
    name: later("requestSigninCode"),
    description:
      "Mails a code for `signinWithCode`, if `SIGNIN_METHODS` has `code`. The answer never tells whether the email address has an account.",
  })
  requestSigninCode(
    @Arg("email", () => String, { description: "The account's email address." }) email: string,
    @Ctx("caller") caller: Caller,
  ): Promise<ChallengeType> {
    return this.codes.request(email, caller);
  }

  @Mutation(() => AuthPayload, {
    name: later("signinWithCode"),
    description: "As `signin`, with a mailed code in place of the password. It works once, for 10 minutes.",
  })
  signinWithCode(
    @Arg("input", () => ChallengeAnswerInput, { description: "The 8 digits from the mail." })
    input: ChallengeAnswerInput,
    @Ctx("caller") caller: Caller,
    @SessionArg() session: SessionOptions,
  ): Promise<AuthPayload> {
    return this.flow.withCode(input, caller, session);
  }
}
