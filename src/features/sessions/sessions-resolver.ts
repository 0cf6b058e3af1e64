import { Arg, ID, Mutation, Query, Resolver } from "type-graphql";
import { AnyViewer, Authorized, AuthorizedBySession, CurrentViewer } from "../../api/authorization.js";
import { SessionType } from "../../api/session-types.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import type { OwnSessions } from "./own-sessions.js";

@Resolver()
export class SessionsResolver {
  constructor(private readonly own: OwnSessions) {}

  @Authorized()
  @Query(() => [SessionType], { description: "Your live sessions, newest first." })
  sessions(@CurrentViewer() viewer: Viewer): Promise<SessionType[]> {
    return this.own.list(viewer);
  }

  @AuthorizedBySession()
  @Mutation(() => Boolean, {
    description: "Ends this session, and clears its cookie. Its token stops working at once.",
  })
  async signout(@AnyViewer() viewer: Viewer): Promise<boolean> {
    await this.own.signout(viewer);
    return true;
  }

  @Authorized()
  @Mutation(() => Boolean, { description: "Ends one of your sessions. Any other id is `NOT_FOUND`." })
  async revokeSession(
    @CurrentViewer() viewer: Viewer,
    @Arg("id", () => ID, { description: "An id from `sessions`." }) id: string,
  ): Promise<boolean> {
    await this.own.revoke(viewer, id);
    return true;
  }

  @Authorized()
  @Mutation(() => Boolean, { description: "Ends all your sessions but this one." })
  async revokeOtherSessions(@CurrentViewer() viewer: Viewer): Promise<boolean> {
    await this.own.revokeOthers(viewer);
    return true;
  }
}
