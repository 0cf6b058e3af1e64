import { Arg, Args, ID, Query, Resolver } from "type-graphql";
import { AdminMutation } from "../../api/admin-mutation.js";
import { Authorized, CurrentActor, OpenToKeys } from "../../api/authorization.js";
import { later } from "../../api/later-names.js";
import { PageArgs } from "../../api/page-types.js";
import { ADMIN } from "../../base/input/roles.js";
import type { Actor } from "../../core/service-keys/actor.js";
import type { AdminInvitations } from "./admin-invitations.js";
import { InvitationConnection } from "./invitation-types.js";

@Resolver()
export class InvitationsResolver {
  constructor(private readonly flow: AdminInvitations) {}

  @Authorized([ADMIN])
  @OpenToKeys()
  @Query(() => InvitationConnection, {
    name: later("invitations"),
    description:
      "The invitations that have been neither used nor withdrawn, and have not expired. One counts only while its inviter is an enabled admin, or a service key that is not revoked.",
  })
  invitations(@Args(() => PageArgs) page: PageArgs): Promise<InvitationConnection> {
    return this.flow.list(page);
  }

  @OpenToKeys()
  @AdminMutation(
    "Mails an invitation, in the language of this request. It replaces an earlier one, and lasts `INVITATION_SECONDS`.",
    later("inviteUser"),
  )
  async inviteUser(
    @CurrentActor() admin: Actor,
    @Arg("email", () => String, { description: "An email address without an account." }) email: string,
    @Arg("roles", () => [String], { nullable: true, description: "What the account gets when it signs up." })
    roles?: string[] | null,
  ): Promise<boolean> {
    await this.flow.invite(admin, email, roles ?? []);
    return true;
  }

  @OpenToKeys()
  @AdminMutation(
    "Takes an invitation back. A sign-up that it had begun loses it too.",
    later("withdrawInvitation"),
  )
  async withdrawInvitation(
    @CurrentActor() admin: Actor,
    @Arg("id", () => ID, { description: "An id from `invitations`." }) id: string,
  ): Promise<boolean> {
    await this.flow.withdraw(admin, id);
    return true;
  }
}
