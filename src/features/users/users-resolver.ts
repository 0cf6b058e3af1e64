import { Arg, Args, ID, Query, Resolver } from "type-graphql";
import { AnyViewer, Authorized, AuthorizedBySession, CurrentViewer } from "../../api/authorization.js";
import { later } from "../../api/later-names.js";
import { AccountType, UserType } from "../../api/user-types.js";
import { ADMIN } from "../../base/input/roles.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { Directory } from "./directory.js";
import { UserConnection, UsersArgs } from "./directory-types.js";

@Resolver()
export class UsersResolver {
  constructor(private readonly directory: Directory) {}

  @AuthorizedBySession()
  @Query(() => AccountType, { description: "Your own account." })
  account(@AnyViewer() viewer: Viewer): Promise<AccountType> {
    return viewer.accountDespite("any step");
  }

  @AuthorizedBySession()
  @Query(() => UserType, { nullable: true, description: "One user, or null if nobody has this id." })
  user(
    @CurrentViewer() viewer: Viewer,
    @Arg("id", () => ID, { description: "The user's id." }) id: string,
  ): Promise<UserType | undefined> {
    return this.directory.find(viewer, id);
  }

  @AuthorizedBySession()
  @Query(() => UserConnection, {
    description: "All users, or those whom a search and filters find, a page at a time.",
  })
  users(@CurrentViewer() viewer: Viewer, @Args(() => UsersArgs) page: UsersArgs): Promise<UserConnection> {
    return this.directory.list(viewer, page);
  }

  @Authorized([ADMIN])
  @Query(() => [String], {
    name: later("rolesInUse"),
    description: "The roles that any user has, in alphabetical order. At most 200.",
  })
  rolesInUse(): Promise<string[]> {
    return this.directory.roles();
  }

  @Authorized([ADMIN])
  @Query(() => UserType, { nullable: true, description: "The user with this very email address, or null." })
  userByEmail(
    @CurrentViewer() viewer: Viewer,
    @Arg("email", () => String, { description: "The email address, in any letter case or width." })
    email: string,
  ): Promise<UserType | undefined> {
    return this.directory.findByEmail(viewer, email);
  }
}
