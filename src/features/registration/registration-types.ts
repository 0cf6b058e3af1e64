import { GraphQLDateTime, GraphQLJSONObject } from "graphql-scalars";
import { Field, ID, InputType, ObjectType } from "type-graphql";
import type { Profile } from "../../base/input/profile.js";

@InputType({ description: "What a person signs up with." })
export class RegisterTemporaryUserInput {
  @Field(() => String, { description: "The email address that gets the code." })
  email!: string;

  @Field(() => String, {
    nullable: true,
    description:
      "8 (`PASSWORD_MIN_LENGTH`) to 256 characters of any script. Not a common password, the email address, or the app's name. It may be left out if `SIGNIN_METHODS` has `code`, or with `providerChallengeId`.",
  })
  password?: string | null;

  @Field(() => ID, {
    nullable: true,
    description:
      "The `extensions.challengeId` of `SIGNUP_REQUIRED`, whose identity the account gets. It works once, for 10 minutes. Never take it from a URL.",
  })
  providerChallengeId?: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The family name (姓), of up to 100 characters. One of the two names is enough.",
  })
  familyName?: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The given name (名), of up to 100 characters. One of the two names is enough.",
  })
  firstName?: string | null;

  @Field(() => String, { nullable: true, description: "How the family name is read. Kana become katakana." })
  familyNameKana?: string | null;

  @Field(() => String, { nullable: true, description: "How the given name is read. Kana become katakana." })
  firstNameKana?: string | null;

  @Field(() => GraphQLJSONObject, {
    nullable: true,
    description: "The app's own data, such as a consent or a locale: up to 4096 bytes, and 10 levels deep.",
  })
  profile?: Profile | null;
}

@InputType({ description: "The proof that a person can read the mail that was sent to them." })
export class RegisterUserInput {
  @Field(() => ID, { description: "What `registerTemporaryUser` returned." })
  temporaryUserId!: string;

  @Field(() => String, { description: "The 6 digits from the mail." })
  confirmCode!: string;
}

@ObjectType({ description: "A sign-up that waits for its code. It is not yet an account." })
export class TemporaryUser {
  @Field(() => ID, { description: "Pass it to `registerUser` or `resendConfirmCode`." })
  temporaryUserId!: string;

  @Field(() => GraphQLDateTime, { description: "When the code stops working." })
  expiresAt!: Date;
}
