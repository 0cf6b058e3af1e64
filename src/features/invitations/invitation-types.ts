import { GraphQLDateTime } from "graphql-scalars";
import { Field, ID, ObjectType } from "type-graphql";
import { later } from "../../api/later-names.js";
import { PageInfo } from "../../api/page-types.js";
import { UserType } from "../../api/user-types.js";

@ObjectType(later("Invitation"), { description: "Permission for an email address to sign up." })
class InvitationNode {
  @Field(() => ID, { description: "Pass it to `withdrawInvitation`." })
  id!: string;

  @Field(() => String, { description: "The email address that may sign up." })
  email!: string;

  @Field(() => [String], { description: "The roles that its account gets." })
  roles!: string[];

  @Field(() => UserType, {
    nullable: true,
    description: "The admin who invited. Null for a service key, and for the command line.",
  })
  invitedBy?: UserType;

  @Field(() => String, {
    nullable: true,
    description: "The name of the service key that invited, if one did.",
  })
  serviceKeyName?: string;

  @Field(() => GraphQLDateTime, { description: "When it was made." })
  createdAt!: Date;

  @Field(() => GraphQLDateTime, { description: "When it stops working." })
  expiresAt!: Date;
}

@ObjectType(later("InvitationEdge"), { description: "An invitation and its place in the list." })
class InvitationEdge {
  @Field(() => String, { description: "Pass it as `after` to get the invitations before this one." })
  cursor!: string;

  @Field(() => InvitationNode, { description: "The invitation." })
  node!: InvitationNode;
}

@ObjectType(later("InvitationConnection"), { description: "One page of open invitations, newest first." })
export class InvitationConnection {
  @Field(() => [InvitationEdge], { description: "The invitations with their cursors." })
  edges!: InvitationEdge[];

  @Field(() => [InvitationNode], { description: "The invitations alone." })
  nodes!: InvitationNode[];

  @Field(() => PageInfo, { description: "How to get the next page." })
  pageInfo!: PageInfo;
}
