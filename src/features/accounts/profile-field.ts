import { GraphQLJSONObject } from "graphql-scalars";
import { FieldResolver, Resolver, Root } from "type-graphql";
import { later } from "../../api/later-names.js";
import { AccountType } from "../../api/user-types.js";
import type { Profile } from "../../base/input/profile.js";
import type { User, Users } from "../../core/accounts/users.js";

/** The profile has a query of its own, so that only the requests that ask for it read it. */
@Resolver(() => AccountType)
export class AccountProfileResolver {
  constructor(private readonly users: Users) {}

  @FieldResolver(() => GraphQLJSONObject, {
    name: later("profile"),
    description:
      "The app's own data, from the sign-up or `updateProfile`; `{}` if there is none. The user can write anything here. Other users never see it.",
  })
  async kagibanProfile(@Root() { id }: User): Promise<Profile> {
    return (await this.users.loadWithProfile(id))?.user.profile ?? {};
  }
}
