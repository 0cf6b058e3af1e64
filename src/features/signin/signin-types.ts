import { Field, InputType } from "type-graphql";
import { ChallengeAnswerInput, PasskeyAnswerInput } from "../../api/challenge-types.js";

@InputType({ description: "What a person signs in with." })
export class SigninInput {
  @Field(() => String, { description: "The account's email address, in any letter case or width." })
  email!: string;

  @Field(() => String, { description: "The account's password." })
  password!: string;
}

@InputType({ description: "What a signed-in person proves themselves with once more." })
export class ReauthenticateInput {
  @Field(() => String, {
    nullable: true,
    description: "Required, unless `passkey`, `mailedCode` or `provider` is given.",
  })
  password?: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      "With TOTP on: a TOTP or a recovery code. Without it, the answer is `SECOND_FACTOR_REQUIRED`.",
  })
  confirmCode?: string | null;

  @Field(() => PasskeyAnswerInput, {
    nullable: true,
    description: "The answer to `beginPasskeySignin`, in place of all the others.",
  })
  passkey?: PasskeyAnswerInput | null;

  @Field(() => ChallengeAnswerInput, {
    nullable: true,
    description: "The answer to `requestReauthenticationCode`, in place of the password.",
  })
  mailedCode?: ChallengeAnswerInput | null;

  @Field(() => ChallengeAnswerInput, {
    nullable: true,
    description: "The answer to `beginProviderReauthentication`, in place of the password.",
  })
  provider?: ChallengeAnswerInput | null;
}
