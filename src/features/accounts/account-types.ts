import { GraphQLJSONObject } from "graphql-scalars";
import { Field, ID, InputType } from "type-graphql";
import type { Profile } from "../../base/input/profile.js";

const NEW_PASSWORD = "The password to set, under the same rules as at sign-up.";

@InputType({ description: "New names, or a new profile. A field that is left out stays as it is." })
export class UpdateProfileInput {
  @Field(() => String, {
    nullable: true,
    description: "The family name (姓). Null clears it, if the other name stays.",
  })
  familyName?: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The given name (名). Null clears it, if the other name stays.",
  })
  firstName?: string | null;

  @Field(() => String, { nullable: true, description: "How the family name is read. Null clears it." })
  familyNameKana?: string | null;

  @Field(() => String, { nullable: true, description: "How the given name is read. Null clears it." })
  firstNameKana?: string | null;

  @Field(() => GraphQLJSONObject, {
    nullable: true,
    description: "Replaces the whole profile, under the same rules as at sign-up. Null means `{}`.",
  })
  profile?: Profile | null;
}

@InputType({ description: "The password as it is, and as it shall be." })
export class ChangePasswordInput {
  @Field(() => String, { description: "A wrong one counts as a failed sign-in." })
  currentPassword!: string;

  @Field(() => String, { description: NEW_PASSWORD })
  newPassword!: string;

  @Field(() => Boolean, {
    nullable: true,
    description: "Also ends this session, so that a stolen copy of its token stops working. Sign in next.",
  })
  signOut?: boolean | null;
}

@InputType({ description: "The proof that a person reads the account's mail, and their new password." })
export class ResetPasswordInput {
  @Field(() => ID, { description: "What `requestPasswordReset` returned." })
  challengeId!: string;

  @Field(() => String, { description: "The 8 digits from the mail." })
  confirmCode!: string;

  @Field(() => String, { description: `${NEW_PASSWORD} If it is refused, the code stays good.` })
  newPassword!: string;
}
