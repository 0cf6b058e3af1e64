import { ForbiddenError, UnauthenticatedError } from "../errors/api-errors.js";
import { acceptFields } from "../input/fault.js";
import { parseCursor, parseId, toCursor } from "../input/id.js";
import { parsePageSize } from "../input/page-size.js";
import { parseLine } from "../input/text.js";
import type { Settings } from "../settings/settings.js";
import type { Profile, User, Users } from "./users.js";

/** Two names and a space. */
const MAX_SEARCH_CHARACTERS = 201;

/** A user as the viewer may see them. */
export interface Member extends Profile {
  id: string;
  email: string | null;
}

export interface PageRequest {
  first: number;
  after?: string | null;
  search?: string | null;
}

export interface MemberPage {
  edges: { cursor: string; node: Member }[];
  nodes: Member[];
  pageInfo: { hasNextPage: boolean; hasPreviousPage: boolean; startCursor?: string; endCursor?: string };
}

/** What signed-in users see of themselves and of each other. */
export class Directory {
  constructor(
    private readonly users: Users,
    private readonly visibility: Settings["USER_DIRECTORY"],
  ) {}

  async accountOf(viewerId: string): Promise<User> {
    const viewer = await this.users.findById(viewerId);
    if (!viewer) throw new UnauthenticatedError();
    return viewer;
  }

  async find(viewerId: string, typedId: string): Promise<Member | undefined> {
    const id = parseId(typedId);
    // Asked for together, so that both are in one batch.
    const [viewer, user] = await Promise.all([
      this.admit(viewerId),
      id ? this.users.findById(id) : undefined,
    ]);
    return user && this.show(user, viewer);
  }

  async list(viewerId: string, request: PageRequest): Promise<MemberPage> {
    const viewer = await this.admit(viewerId);
    const { first, after, search } = acceptFields({
      first: parsePageSize(request.first),
      after: parseCursor(request.after),
      search: parseLine(request.search ?? "", MAX_SEARCH_CHARACTERS),
    });
    const users = await this.users.list({ afterId: after, search, limit: first + 1 });
    const nodes = users.slice(0, first).map((user) => this.show(user, viewer));
    const edges = nodes.map((node) => ({ cursor: toCursor(node.id), node }));
    return {
      edges,
      nodes,
      pageInfo: {
        hasNextPage: users.length > first,
        hasPreviousPage: after !== undefined,
        startCursor: edges.at(0)?.cursor,
        endCursor: edges.at(-1)?.cursor,
      },
    };
  }

  private async admit(viewerId: string): Promise<User> {
    const viewer = await this.accountOf(viewerId);
    if (this.visibility === "admins" && !isAdmin(viewer)) throw new ForbiddenError();
    return viewer;
  }

  private show(user: User, viewer: User): Member {
    const maySeeEmail = this.visibility === "emails" || user.id === viewer.id || isAdmin(viewer);
    return { ...user, email: maySeeEmail ? user.email : null };
  }
}

function isAdmin(user: User): boolean {
  return user.roles.includes("admin");
}
