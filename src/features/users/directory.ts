import { ForbiddenError } from "../../base/errors/api-errors.js";
import { parseEmail } from "../../base/input/email.js";
import { acceptFields, Fault } from "../../base/input/fault.js";
import { parseCursor, parseId } from "../../base/input/id.js";
import { parsePageSize } from "../../base/input/page-size.js";
import { ADMIN, parseRoles } from "../../base/input/roles.js";
import { parseLine } from "../../base/input/text.js";
import { type Page, type PageRequest, toPage } from "../../base/page.js";
import type { Settings } from "../../base/settings/settings.js";
import type { ExternalIds } from "../../core/accounts/external-ids.js";
import { isFiltering, type UserFilter } from "../../core/accounts/search-filter.js";
import type { NamesWithKana, User, Users } from "../../core/accounts/users.js";
import { type Actor, isKey } from "../../core/service-keys/actor.js";

/** The longest address. */
const MAX_SEARCH_CHARACTERS = 254;
const MAX_EXTERNAL_ID_CHARACTERS = 255;
const MAX_ROLES_LISTED = 200;

type ListRequest = PageRequest & { search?: string | null } & {
  [Name in keyof UserFilter]?: UserFilter[Name] | null;
};

/** A service key reads as an admin does. */
type Reader = Pick<User, "id" | "roles">;

/** A user as the viewer may see them. */
export interface Member
  extends NamesWithKana,
    Partial<Pick<User, "roles" | "disabled" | "totpEnabled" | "createdAt">> {
  id: string;
  email: string | null;
}

/** What signed-in users see of each other. */
export class Directory {
  constructor(
    private readonly users: Users,
    private readonly visibility: Settings["USER_DIRECTORY"],
    private readonly externalIds: ExternalIds,
  ) {}

  async find(actor: Actor, typedId: string): Promise<Member | undefined> {
    const id = parseId(typedId);
    // Asked for together, so that both are in one batch.
    const [reader, user] = await Promise.all([this.admit(actor), id ? this.users.findById(id) : undefined]);
    return user && this.show(user, reader);
  }

  async findByEmail(actor: Actor, typedEmail: string): Promise<Member | undefined> {
    const { email } = acceptFields({ email: parseEmail(typedEmail) });
    const [reader, user] = await Promise.all([this.admit(actor), this.users.findStored("email", email)]);
    return user && this.show(user, reader);
  }

  /** Text that cannot be an external id finds nobody. */
  async findByExternalId(actor: Actor, typed: string): Promise<Member | undefined> {
    const externalId = parseLine(typed, MAX_EXTERNAL_ID_CHARACTERS);
    const id =
      externalId instanceof Fault || externalId === "" ? null : await this.externalIds.ownerOf(externalId);
    return id === null ? undefined : this.find(actor, id);
  }

  async list(actor: Actor, request: ListRequest): Promise<Page<Member>> {
    const reader = await this.admit(actor);
    const filter = {
      role: request.role ?? undefined,
      disabled: request.disabled ?? undefined,
      totpEnabled: request.totpEnabled ?? undefined,
    };
    // A filter would tell what only admins may see.
    if (isFiltering(filter) && !isAdmin(reader)) throw new ForbiddenError();
    const { first, after, search, role } = acceptFields({
      role: parseRole(filter.role),
      first: parsePageSize(request.first),
      after: parseCursor(request.after),
      search: parseLine(request.search ?? "", MAX_SEARCH_CHARACTERS),
    });
    // A search by address would spell out, letter by letter, what the reader may not see.
    const emailStart = this.seesEmails(reader) ? toEmailStart(search) : undefined;
    const users = await this.users.list(
      { afterId: after, search, emailStart, limit: first + 1 },
      { ...filter, role },
    );
    return toPage(
      users.map((user) => this.show(user, reader)),
      request,
    );
  }

  roles(): Promise<string[]> {
    return this.users.rolesInUse(MAX_ROLES_LISTED);
  }

  private async admit(actor: Actor): Promise<Reader> {
    const reader = isKey(actor) ? { id: actor.id, roles: [ADMIN] } : await actor.user();
    if (this.visibility === "admins" && !isAdmin(reader)) throw new ForbiddenError();
    return reader;
  }

  private show(user: User, reader: Reader): Member {
    if (isAdmin(reader)) return user;
    const { id, email, familyName, firstName, familyNameKana, firstNameKana } = user;
    const shownEmail = this.seesEmails(reader) || id === reader.id ? email : null;
    return { id, email: shownEmail, familyName, firstName, familyNameKana, firstNameKana };
  }

  private seesEmails(reader: Reader): boolean {
    return this.visibility === "emails" || isAdmin(reader);
  }
}

function isAdmin(reader: Reader): boolean {
  return reader.roles.includes(ADMIN);
}

function parseRole(typed: string | undefined): string | undefined | Fault {
  const roles = parseRoles(typed === undefined ? [] : [typed]);
  return roles instanceof Fault ? roles : roles[0];
}

function toEmailStart(search: string): string {
  const whole = parseEmail(search);
  return typeof whole === "string" ? whole : search.normalize("NFKC").toLowerCase();
}
