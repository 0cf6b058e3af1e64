import { GraphQLJSONObject } from "graphql-scalars";
import { Field, InputType } from "type-graphql";
import { later } from "../../api/later-names.js";
import type { Profile } from "../../base/input/profile.js";

@InputType(later("CreateUserInput"), {
  description: "An account that an admin or a backend makes for someone.",
})
export class CreateUserInput {
  @Field(() => String, { description: "An email address without an account, within `SIGNUP_DOMAINS`." })
  email!: string;

  @Field(() => String, {
    nullable: true,
    description: "Their family name (姓). One of the two names is enough.",
  })
  familyName?: string | null;

  @Field(() => String, {
    nullable: true,
    description: "Their given name (名). One of the two names is enough.",
  })
  firstName?: string | null;

  @Field(() => String, { nullable: true, description: "How their family name is read (セイ)." })
  familyNameKana?: string | null;

  @Field(() => String, { nullable: true, description: "How their given name is read (メイ)." })
  firstNameKana?: string | null;

  @Field(() => [String], {
    nullable: true,
    description: "As for `setUserRoles`. A service key cannot give `admin`.",
  })
  roles?: string[] | null;

  @Field(() => GraphQLJSONObject, {
    nullable: true,
    description: "The app's own data, checked as at a sign-up. The user can read and change it.",
  })
  profile?: Profile | null;
}
