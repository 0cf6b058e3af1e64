import { GraphQLDateTime } from "graphql-scalars";
import { ArgsType, Field, ID, Int, ObjectType, registerEnumType } from "type-graphql";
import { PageArgs, PageInfo } from "../../api/page-types.js";
import { UserType } from "../../api/user-types.js";
import { EVENT_TYPES, type EventType } from "../../core/audit/event-types.js";

const AuditEventType = Object.fromEntries(Object.keys(EVENT_TYPES).map((type) => [type, type]));

registerEnumType(AuditEventType, {
  name: "AuditEventType",
  description: "What happened. Expect more values to be added.",
  valuesConfig: Object.fromEntries(
    Object.entries(EVENT_TYPES).map(([type, description]) => [type, { description }]),
  ),
});

@ObjectType("AuditEvent", { description: "Something that happened to an account." })
class AuditEventNode {
  @Field(() => ID, { description: "The event's id." })
  id!: string;

  @Field(() => AuditEventType, { description: "What happened." })
  type!: string;

  @Field(() => GraphQLDateTime, { description: "When it happened." })
  createdAt!: Date;

  @Field(() => ID, {
    nullable: true,
    description: "Whose account. Null for an email address that has none, and for an import.",
  })
  userId!: string | null;

  @Field(() => ID, {
    nullable: true,
    description:
      "Who did it: a user or a service key. Null for someone who had not proved who they are, for the command line, and for `ADMIN_EMAILS`.",
  })
  actorId!: string | null;

  @Field(() => UserType, {
    nullable: true,
    description: "The user with `userId`. Null if they have been deleted, and outside `allAuditEvents`.",
  })
  user?: UserType;

  @Field(() => UserType, {
    nullable: true,
    description: "The user with `actorId`. Null if they have been deleted, and outside `allAuditEvents`.",
  })
  actor?: UserType;

  @Field(() => String, {
    nullable: true,
    description:
      "The name of the service key with `actorId`, also if it is revoked. Null outside `allAuditEvents`.",
  })
  serviceKeyName?: string;

  @Field(() => String, {
    nullable: true,
    description: "The client's IP address. An admin's is shown only to admins.",
  })
  ipAddress!: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The client's `User-Agent`, shown as its IP address is.",
  })
  userAgent!: string | null;

  @Field(() => String, { nullable: true, description: "More about it, for people to read. See its type." })
  detail!: string | null;

  @Field(() => Int, {
    description:
      "Usually 1. After ten failures in an hour, the rest are merged into one event without an IP address.",
  })
  count!: number;
}

@ObjectType({ description: "An event and its place in the log." })
class AuditEventEdge {
  @Field(() => String, { description: "Pass it as `after` to get the events before this one." })
  cursor!: string;

  @Field(() => AuditEventNode, { description: "The event." })
  node!: AuditEventNode;
}

@ObjectType({ description: "One page of events, newest first." })
export class AuditEventConnection {
  @Field(() => [AuditEventEdge], { description: "The events with their cursors." })
  edges!: AuditEventEdge[];

  @Field(() => [AuditEventNode], { description: "The events alone." })
  nodes!: AuditEventNode[];

  @Field(() => PageInfo, { description: "How to get the next page." })
  pageInfo!: PageInfo;
}

@ArgsType()
export class AllAuditEventsArgs extends PageArgs {
  @Field(() => ID, { nullable: true, description: "Only what happened to this user." })
  userId?: string | null;

  @Field(() => AuditEventType, { nullable: true, description: "Only events of this type." })
  type?: EventType | null;
}
