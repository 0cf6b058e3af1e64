import { GraphQLDateTime } from "graphql-scalars";
import { Field, ID, Int, ObjectType } from "type-graphql";
import { later } from "../../api/later-names.js";
import { PageInfo } from "../../api/page-types.js";
import { UserType } from "../../api/user-types.js";

@ObjectType(later("FailedWebhook"), { description: "An event that one receiver has failed to take so far." })
class FailedWebhookNode {
  @Field(() => ID, { description: "Its `webhook-id`. Pass it to `resendWebhook`." })
  id!: string;

  @Field(() => String, { description: "The event's type, such as `user.created`." })
  type!: string;

  @Field(() => GraphQLDateTime, { description: "When the event happened." })
  createdAt!: Date;

  @Field(() => ID, { description: "Whom the event is about." })
  userId!: string;

  @Field(() => UserType, {
    nullable: true,
    description: "The user with `userId`. Null if they have been deleted.",
  })
  user?: UserType;

  @Field(() => String, { description: "One of `webhookReceivers`." })
  receiver!: string;

  @Field(() => Int, { description: "How many attempts have failed." })
  failures!: number;

  @Field(() => String, {
    description: "Why the last one failed, such as `HTTP 500`, `TIMEOUT` or `ECONNREFUSED`.",
  })
  lastFailure!: string;

  @Field(() => GraphQLDateTime, { description: "When the last one failed." })
  lastFailedAt!: Date;

  @Field(() => GraphQLDateTime, {
    nullable: true,
    description: "When it is tried again. Null once it has been given up, after three days.",
  })
  nextAttemptAt!: Date | null;
}

@ObjectType(later("FailedWebhookEdge"), { description: "A failed webhook and its place in the list." })
class FailedWebhookEdge {
  @Field(() => String, { description: "Pass it as `after` to get those of earlier events." })
  cursor!: string;

  @Field(() => FailedWebhookNode, { description: "The failed webhook." })
  node!: FailedWebhookNode;
}

@ObjectType(later("FailedWebhookConnection"), {
  description: "One page of failed webhooks, newest event first.",
})
export class FailedWebhookConnection {
  @Field(() => [FailedWebhookEdge], { description: "The failed webhooks with their cursors." })
  edges!: FailedWebhookEdge[];

  @Field(() => [FailedWebhookNode], { description: "The failed webhooks alone." })
  nodes!: FailedWebhookNode[];

  @Field(() => PageInfo, { description: "How to get the next page." })
  pageInfo!: PageInfo;
}
