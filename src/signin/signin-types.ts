import { GraphQLDateTime } from "graphql-scalars";
import { Field, InputType, ObjectType } from "type-graphql";
import { AccountType } from "../users/user-types.js";

@InputType({ description: "What a person signs in with." })
export class SigninInput {
  @Field(() => String, { description: "The account's address, in any letter case or width." })
  email!: string;

  @Field(() => String, { description: "The account's password." })
  password!: string;
}

@ObjectType({ description: "A new session." })
export class AuthPayload {
  @Field(() => String, { description: "An RS256 JWT. Send it as `Authorization: Bearer <token>`." })
  accessToken!: string;

  @Field(() => GraphQLDateTime, { description: "The token's `exp`. Idleness may end the session sooner." })
  expiresAt!: Date;

  @Field(() => AccountType, { description: "The account that is signed in." })
  account!: AccountType;
}
