import { GraphQLDateTime } from "graphql-scalars";
import { Field, ID, Int, ObjectType } from "type-graphql";

// Both types get their field `name` when the schema is built: see server/graphql/name-fields.ts.

@ObjectType("Account", { description: "A person as they see themselves.", simpleResolvers: true })
export class AccountType {
  @Field(() => ID, { description: "The user's id, a UUID. It is the `sub` of their tokens." })
  id!: string;

  @Field(() => String, {
    description: "The confirmed email address, in lower case and with its domain in punycode.",
  })
  email!: string;

  @Field(() => String, { description: "Your family name (姓). Empty if you have only a given name." })
  familyName!: string;

  @Field(() => String, { description: "Your given name (名). Empty if you have only a family name." })
  firstName!: string;

  @Field(() => String, { nullable: true, description: "How your family name is read (セイ)." })
  familyNameKana!: string | null;

  @Field(() => String, { nullable: true, description: "How your given name is read (メイ)." })
  firstNameKana!: string | null;

  @Field(() => [String], { description: "Your roles. An ordinary member has none." })
  roles!: string[];

  @Field(() => GraphQLDateTime, { description: "When the sign-up was confirmed." })
  createdAt!: Date;

  @Field(() => Boolean, { description: "Whether signing in also takes a code from an authenticator app." })
  totpEnabled!: boolean;

  @Field(() => Int, { description: "How many of your recovery codes are unused." })
  recoveryCodesLeft!: number;
}

@ObjectType("User", { description: "A person as other members see them.", simpleResolvers: true })
export class UserType {
  @Field(() => ID, { description: "The user's id, a UUID." })
  id!: string;

  @Field(() => String, {
    nullable: true,
    description: "Null unless it is your own, you are an admin, or `USER_DIRECTORY` is `emails`.",
  })
  email!: string | null;

  @Field(() => String, { description: "Their family name (姓). Empty if they have only a given name." })
  familyName!: string;

  @Field(() => String, { description: "Their given name (名). Empty if they have only a family name." })
  firstName!: string;

  @Field(() => String, { nullable: true, description: "How their family name is read (セイ)." })
  familyNameKana!: string | null;

  @Field(() => String, { nullable: true, description: "How their given name is read (メイ)." })
  firstNameKana!: string | null;

  @Field(() => [String], { nullable: true, description: "Their roles. Null unless you are an admin." })
  roles?: string[];

  @Field(() => Boolean, {
    nullable: true,
    description: "Whether they are shut out. Null unless you are an admin.",
  })
  disabled?: boolean;

  @Field(() => Boolean, {
    nullable: true,
    description: "Whether they have TOTP on. Null unless you are an admin.",
  })
  totpEnabled?: boolean;

  @Field(() => GraphQLDateTime, {
    nullable: true,
    description: "When they joined. Null unless you are an admin.",
  })
  createdAt?: Date;
}
