import { GraphQLDateTime } from "graphql-scalars";
import { Field, ID, ObjectType } from "type-graphql";
import { later } from "../../api/later-names.js";

@ObjectType(later("LinkedIdentity"), { description: "An account at a provider that signs a user in." })
export class LinkedIdentityType {
  @Field(() => ID, { description: "Its owner can pass it to `removeIdentity`." })
  id!: string;

  @Field(() => String, { description: "The provider's name." })
  provider!: string;

  @Field(() => String, { description: "What to call the provider." })
  label!: string;

  @Field(() => String, {
    nullable: true,
    description: "The email address that the provider last gave. It need not be the user's, or be confirmed.",
  })
  email!: string | null;

  @Field(() => Boolean, { description: "False once its provider is no longer in `PROVIDERS`." })
  usable!: boolean;

  @Field(() => GraphQLDateTime, { description: "When it was linked." })
  createdAt!: Date;

  @Field(() => GraphQLDateTime, {
    nullable: true,
    description: "When its provider last confirmed it, if ever.",
  })
  lastUsedAt!: Date | null;
}
