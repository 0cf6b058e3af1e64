import type { Caller } from "../../base/caller.js";
import { InvalidCredentialsError } from "../../base/errors/api-errors.js";
import { parseSecondFactorCode } from "../../base/input/code.js";
import { parseEmail } from "../../base/input/email.js";
import { acceptFields } from "../../base/input/fault.js";
import { parseCurrentPassword } from "../../base/input/password.js";
import type { StoredUser } from "../../core/accounts/users.js";
import type { Entrance, SignedIn } from "../../core/credentials/entrance.js";
import type { PasskeyAnswer, PasskeyCheck } from "../../core/credentials/passkey-check.js";
import type { PasswordCheck } from "../../core/credentials/password-check.js";
import type { FirstFactor, SecondStep } from "../../core/credentials/second-step.js";
import type { SessionOptions } from "../../core/sessions/tokens.js";
import type { CodeAnswer, SigninCodes } from "./signin-codes.js";

interface Parts {
  passwordCheck: PasswordCheck;
  passkeyCheck: PasskeyCheck;
  signinCodes: SigninCodes;
  secondStep: SecondStep;
  entrance: Entrance;
}

/** The ways into an account that exists, other than by a provider. */
export class Signin {
  constructor(private readonly parts: Parts) {}

  async withPassword(
    typed: { email: string; password: string },
    caller: Caller,
    options: SessionOptions,
  ): Promise<SignedIn> {
    const { passwordCheck, secondStep } = this.parts;
    const { email, password } = acceptFields({
      email: parseEmail(typed.email),
      password: parseCurrentPassword(typed.password),
    });
    const user = await passwordCheck.verify(email, password, caller);
    return secondStep.after(passwordOf(user), caller, { options });
  }

  async withCode(typed: CodeAnswer, caller: Caller, options: SessionOptions): Promise<SignedIn> {
    const { signinCodes, secondStep } = this.parts;
    return secondStep.after(await signinCodes.verify(typed, caller), caller, { options });
  }

  async withPasskey(answer: PasskeyAnswer, caller: Caller, options: SessionOptions): Promise<SignedIn> {
    const { passkeyCheck, entrance } = this.parts;
    return entrance.letIn(await passkeyCheck.verify(answer, caller), caller, { options });
  }

  async withSecondFactor(typed: CodeAnswer, caller: Caller, options: SessionOptions): Promise<SignedIn> {
    const { confirmCode } = acceptFields({ confirmCode: parseSecondFactorCode(typed.confirmCode) });
    return this.parts.secondStep.withCode(typed.challengeId, confirmCode, caller, options);
  }
}

export function passwordOf(user: StoredUser): FirstFactor {
  return { user, method: "password", outdated: () => new InvalidCredentialsError() };
}
