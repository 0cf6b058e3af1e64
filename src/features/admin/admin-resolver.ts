import { Arg, ID, Mutation, Query, Resolver } from "type-graphql";
import { AdminMutation } from "../../api/admin-mutation.js";
import {
  Authorized,
  CurrentActor,
  CurrentViewer,
  OpenToKeys,
  RecentSignin,
} from "../../api/authorization.js";
import { later } from "../../api/later-names.js";
import { SessionType } from "../../api/session-types.js";
import { UserType } from "../../api/user-types.js";
import { ADMIN } from "../../base/input/roles.js";
import type { Actor } from "../../core/service-keys/actor.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { Administration } from "./administration.js";
import type { Provisioning } from "./provisioning.js";
import { CreateUserInput } from "./provisioning-types.js";

function UserId(): ParameterDecorator {
  return Arg("id", () => ID, { description: "The user's id." }) as ParameterDecorator;
}

@Resolver()
export class AdminResolver {
  constructor(
    private readonly administration: Administration,
    private readonly provisioning: Provisioning,
  ) {}

  @Authorized([ADMIN])
  @RecentSignin()
  @OpenToKeys()
  @Mutation(() => UserType, {
    name: later("createUser"),
    description:
      "Makes an account, whatever `SIGNUP` says, and sends no mail. It has no way in until its owner proves the email address: by a password reset, a sign-in code, or a sign-up through a provider.",
  })
  createUser(
    @CurrentActor() admin: Actor,
    @Arg("input", () => CreateUserInput, { description: "The account to be." }) input: CreateUserInput,
  ): Promise<UserType> {
    return this.provisioning.create(admin, input);
  }

  @Authorized([ADMIN])
  @OpenToKeys()
  @Query(() => [SessionType], {
    name: later("userSessions"),
    description: "A user's live sessions, newest first. None for an unknown id.",
  })
  userSessions(@CurrentActor() admin: Actor, @UserId() id: string): Promise<SessionType[]> {
    return this.administration.listSessions(admin, id);
  }

  @OpenToKeys()
  @AdminMutation("Shuts a user out, and ends their sessions. Their data stays.")
  async disableUser(@CurrentActor() admin: Actor, @UserId() id: string): Promise<boolean> {
    await this.administration.disable(admin, id);
    return true;
  }

  @OpenToKeys()
  @AdminMutation("Lets a disabled user sign in again.")
  async enableUser(@CurrentActor() admin: Actor, @UserId() id: string): Promise<boolean> {
    await this.administration.enable(admin, id);
    return true;
  }

  @OpenToKeys()
  @AdminMutation("Erases a user's account for good, as `deleteAccount` does.")
  async deleteUser(@CurrentActor() admin: Actor, @UserId() id: string): Promise<boolean> {
    await this.administration.delete(admin, id);
    return true;
  }

  @OpenToKeys()
  @AdminMutation("Ends all of a user's sessions.")
  async revokeUserSessions(@CurrentActor() admin: Actor, @UserId() id: string): Promise<boolean> {
    await this.administration.revokeSessions(admin, id);
    return true;
  }

  @AdminMutation(
    "Turns off TOTP for a user who has lost it, and tells them. If `SECOND_FACTOR_FOR` covers them, it also removes their passkeys and ends their sessions. Check who is asking first.",
  )
  async clearSecondFactor(@CurrentViewer() admin: Viewer, @UserId() id: string): Promise<boolean> {
    await this.administration.clearSecondFactor(admin, id);
    return true;
  }

  // Closed to service keys, which could otherwise guess passwords and TOTP codes without limit.
  @AdminMutation(
    "Lets a user who has failed too often try again at once, from any network.",
    later("liftSigninWait"),
  )
  async liftSigninWait(@CurrentViewer() admin: Viewer, @UserId() id: string): Promise<boolean> {
    await this.administration.liftSigninWait(admin, id);
    return true;
  }

  @OpenToKeys()
  @AdminMutation("Replaces a user's roles, from their next request on. The last admin keeps that role.")
  async setUserRoles(
    @CurrentActor() admin: Actor,
    @UserId() id: string,
    @Arg("roles", () => [String], {
      description: "Up to 20, stored in lower case. Only `admin` has a meaning here.",
    })
    roles: string[],
  ): Promise<boolean> {
    await this.administration.setRoles(admin, id, roles);
    return true;
  }
}
