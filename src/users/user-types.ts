import { GraphQLDateTime } from "graphql-scalars";
import { ArgsType, Field, ID, Int, ObjectType } from "type-graphql";
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from "../input/page-size.js";

@ObjectType("Account", { description: "A person as they see themselves." })
export class AccountType {
  @Field(() => ID, { description: "The user's id, a UUID. It is the `sub` of their tokens." })
  id!: string;

  @Field(() => String, {
    description: "The confirmed address, in lower case and with its domain in punycode.",
  })
  email!: string;

  @Field(() => String, { description: "Your family name (姓)." })
  familyName!: string;

  @Field(() => String, { description: "Your given name (名)." })
  firstName!: string;

  @Field(() => String, { nullable: true, description: "How your family name is read (セイ)." })
  familyNameKana!: string | null;

  @Field(() => String, { nullable: true, description: "How your given name is read (メイ)." })
  firstNameKana!: string | null;

  @Field(() => [String], { description: "Your roles. An ordinary member has none." })
  roles!: string[];

  @Field(() => GraphQLDateTime, { description: "When the sign-up was confirmed." })
  createdAt!: Date;
}

@ObjectType("User", { description: "A person as other members see them." })
export class UserType {
  @Field(() => ID, { description: "The user's id, a UUID." })
  id!: string;

  @Field(() => String, {
    nullable: true,
    description: "Null unless it is your own, you are an admin, or `USER_DIRECTORY` is `emails`.",
  })
  email!: string | null;

  @Field(() => String, { description: "Their family name (姓)." })
  familyName!: string;

  @Field(() => String, { description: "Their given name (名)." })
  firstName!: string;

  @Field(() => String, { nullable: true, description: "How their family name is read (セイ)." })
  familyNameKana!: string | null;

  @Field(() => String, { nullable: true, description: "How their given name is read (メイ)." })
  firstNameKana!: string | null;
}

@ObjectType({ description: "A user and their place in the list." })
export class UserEdge {
  @Field(() => String, { description: "Pass it as `after` to get the users that follow this one." })
  cursor!: string;

  @Field(() => UserType, { description: "The user." })
  node!: UserType;
}

@ObjectType({ description: "Where a page lies in its list." })
export class PageInfo {
  @Field(() => Boolean, { description: "Whether more follows this page." })
  hasNextPage!: boolean;

  @Field(() => Boolean, { description: "Whether this page was asked for with `after`." })
  hasPreviousPage!: boolean;

  @Field(() => String, {
    nullable: true,
    description: "The cursor of the first edge; null on an empty page.",
  })
  startCursor?: string;

  @Field(() => String, { nullable: true, description: "The cursor of the last edge; null on an empty page." })
  endCursor?: string;
}

@ObjectType({ description: "One page of users, in order of id." })
export class UserConnection {
  @Field(() => [UserEdge], { description: "The users with their cursors." })
  edges!: UserEdge[];

  @Field(() => [UserType], { description: "The users alone." })
  nodes!: UserType[];

  @Field(() => PageInfo, { description: "How to get the next page." })
  pageInfo!: PageInfo;
}

@ArgsType()
export class UsersArgs {
  @Field(() => Int, {
    defaultValue: DEFAULT_PAGE_SIZE,
    description: `How many users, from 1 to ${MAX_PAGE_SIZE}.`,
  })
  first!: number;

  @Field(() => String, { nullable: true, description: "The `endCursor` of the page before." })
  after?: string | null;

  @Field(() => String, {
    nullable: true,
    description: "The start of a name or of its reading. Letter case, width and kind of kana do not matter.",
  })
  search?: string | null;
}
