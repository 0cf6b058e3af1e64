import { FieldResolver, Resolver, Root } from "type-graphql";
import { later } from "../../api/later-names.js";
import { UserType } from "../../api/user-types.js";
import type { ExternalIds } from "../../core/accounts/external-ids.js";
import type { Member } from "./directory.js";

/** The external id has a query of its own, so that only the requests that ask for it read it. */
@Resolver(() => UserType)
export class ExternalIdResolver {
  constructor(private readonly externalIds: ExternalIds) {}

  @FieldResolver(() => String, {
    name: later("externalId"),
    nullable: true,
    description:
      "Their id in the system that they were imported from. Null if they have none, or unless you are an admin.",
  })
  kagibanExternalId(@Root() { id, roles }: Member): Promise<string | null> | undefined {
    // The directory gives a user's roles only to admins.
    return roles && this.externalIds.of(id);
  }
}
