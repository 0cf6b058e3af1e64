import { Mutation, Resolver } from "type-graphql";
import { Authorized, CurrentViewer, type Viewer } from "../graphql/authorization.js";
import type { Sessions } from "./sessions.js";

@Resolver()
export class SessionsResolver {
  constructor(private readonly sessions: Sessions) {}

  @Authorized()
  @Mutation(() => Boolean, { description: "Ends this session. Its token stops working at once." })
  async signout(@CurrentViewer() viewer: Viewer): Promise<boolean> {
    await this.sessions.end(viewer.session);
    return true;
  }
}
