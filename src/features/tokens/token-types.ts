import { GraphQLDateTime } from "graphql-scalars";
import { Field, ObjectType } from "type-graphql";
import { later } from "../../api/later-names.js";

@ObjectType(later("IssuedToken"), { description: "A token for another API. It is not a session." })
export class IssuedToken {
  @Field(() => String, { description: "A JWT with `sub`, `email` and `roles`. The JWKS has its key." })
  accessToken!: string;

  @Field(() => GraphQLDateTime, {
    description:
      "In five minutes, or when the session expires if that is sooner. A sign-out does not end it.",
  })
  expiresAt!: Date;
}
