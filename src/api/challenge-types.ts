import { GraphQLDateTime, GraphQLJSONObject } from "graphql-scalars";
import { Field, ID, InputType, ObjectType } from "type-graphql";
import { later } from "./later-names.js";

@ObjectType("Challenge", { description: "A step that waits for its code." })
export class ChallengeType {
  @Field(() => ID, { description: "Send it back with the answer." })
  challengeId!: string;

  @Field(() => GraphQLDateTime, { description: "When it can no longer be answered." })
  expiresAt!: Date;
}

@InputType({ description: "The answer to a challenge." })
export class ChallengeAnswerInput {
  @Field(() => ID, { description: "The id that the step before gave." })
  challengeId!: string;

  @Field(() => String, {
    description: "The code, or a provider's `kagiban_code`. Five wrong codes end a challenge.",
  })
  confirmCode!: string;
}

@ObjectType(later("ProviderChallenge"), { description: "A visit to a provider. It lasts 10 minutes." })
export class ProviderChallenge extends ChallengeType {
  @Field(() => String, {
    description: "Send the browser here. Keep `challengeId` secret, and out of every URL.",
  })
  url!: string;
}

@InputType(later("BeginProviderInput"), {
  description: "Which provider to visit, and where to come back to.",
})
export class BeginProviderInput {
  @Field(() => String, { description: "A name from `signinOptions.providers`." })
  provider!: string;

  @Field(() => String, {
    description:
      "An allowed return URL. The browser comes back to it with `kagiban_code` in the query, also after a refusal.",
  })
  returnTo!: string;
}

@InputType({ description: "What the browser answered." })
export class PasskeyAnswerInput {
  @Field(() => ID, { description: "The id that came with the options." })
  challengeId!: string;

  @Field(() => GraphQLJSONObject, { description: "The credential's `toJSON()`." })
  credential!: object;
}
