import { Arg, Args, ID, Query, Resolver } from "type-graphql";
import {
  AnyViewer,
  Authorized,
  AuthorizedBySession,
  CurrentActor,
  OpenToKeys,
} from "../../api/authorization.js";
import { later } from "../../api/later-names.js";
import { AccountType, UserType } from "../../api/user-types.js";
import { ADMIN } from "../../base/input/roles.js";
import type { Actor } from "../../core/service-keys/actor.js";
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
  @OpenToKeys()
  @Query(() => UserType, { nullable: true, description: "One user, or null if nobody has this id." })
  user(
    @CurrentActor() actor: Actor,
    @Arg("id", () => ID, { description: "The user's id." }) id: string,
  ): Promise<UserType | undefined> {
    return this.directory.find(actor, id);
  }

  @AuthorizedBySession()
  @OpenToKeys()
  @Query(() => UserConnection, {
    description: "All users, or those whom a search and filters find, a page at a time.",
  })
  users(@CurrentActor() actor: Actor, @Args(() => UsersArgs) page: UsersArgs): Promise<UserConnection> {
    return this.directory.list(actor, page);
  }

  @Authorized([ADMIN])
  @OpenToKeys()
  @Query(() => [String], {
    name: later("rolesInUse"),
    description: "The roles that any user has, in alphabetical order. At most 200.",
  })
  rolesInUse(): Promise<string[]> {
    return this.directory.roles();
  }

  @Authorized([ADMIN])
  @OpenToKeys()
  @Query(() => UserType, { nullable: true, description: "The user with this very email address, or null." })
  userByEmail(
    @CurrentActor() actor: Actor,
    @Arg("email", () => String, { description: "The email address, in any letter case or width." })
    email: string,
  ): Promise<UserType | undefined> {
    return this.directory.findByEmail(actor, email);
  }

  @Authorized([ADMIN])
  @OpenToKeys()
  @Query(() => UserType, {
    name: later("userByExternalId"),
    nullable: true,
    description: "The user who had this id in the system that they were imported from, or null.",
  })
  userByExternalId(
    @CurrentActor() actor: Actor,
    @Arg("externalId", () => String, { description: "The whole id. Letter case matters." })
    externalId: string,
  ): Promise<UserType | undefined> {
    return this.directory.findByExternalId(actor, externalId);
  }
}
