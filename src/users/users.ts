import DataLoader from "dataloader";
import { sql } from "kysely";
import type { Database, UsersTable } from "../storage/database/tables.js";
import { toNameKey, toSearchKey } from "./search-key.js";

export interface Profile {
  familyName: string;
  firstName: string;
  familyNameKana: string | null;
  firstNameKana: string | null;
}

export interface User extends Profile {
  id: string;
  email: string;
  roles: string[];
  createdAt: Date;
}

export interface NewUser extends Profile {
  id: string;
  email: string;
  passwordHash: string;
}

const USER_COLUMNS = [
  "id",
  "email",
  "familyName",
  "firstName",
  "familyNameKana",
  "firstNameKana",
  "roles",
  "createdAt",
] as const;

const SEARCH_COLUMNS = [
  "searchFamilyName",
  "searchFirstName",
  "searchFamilyNameKana",
  "searchFirstNameKana",
] as const;

/** The queries on accounts. */
export class Users {
  // One loader for all requests, so that those in flight share a query. It caches nothing.
  private readonly loader = new DataLoader<string, User | undefined>((ids) => this.findByIds(ids), {
    cache: false,
    maxBatchSize: 1000,
    batchScheduleFn: (dispatch) => setImmediate(dispatch),
  });

  constructor(private readonly database: Database) {}

  /** `id` must be a UUID in lower case: a malformed one would fail the batch of other requests. */
  findById(id: string): Promise<User | undefined> {
    return this.loader.load(id);
  }

  findByEmail(email: string): Promise<(User & { passwordHash: string }) | undefined> {
    return this.database
      .selectFrom("users")
      .select([...USER_COLUMNS, "passwordHash"])
      .where("email", "=", email)
      .executeTakeFirst();
  }

  /** In order of id. */
  list({ afterId, search, limit }: { afterId?: string; search: string; limit: number }): Promise<User[]> {
    let query = this.database.selectFrom("users").select(USER_COLUMNS).orderBy("id").limit(limit);
    if (afterId) query = query.where("id", ">", afterId);
    if (search) {
      const pattern = `${toSearchKey(search).replace(/[\\%_]/g, "\\$&")}%`;
      query = query.where((where) =>
        where.or(SEARCH_COLUMNS.map((column) => where(column, "like", pattern))),
      );
    }
    return query.execute();
  }

  /** Can be repeated with the same id. Undefined when the address belongs to another user. */
  async create(user: NewUser): Promise<User | undefined> {
    const created = await this.database
      .insertInto("users")
      .values({ ...user, ...searchKeysOf(user) })
      .onConflict((conflict) => conflict.doNothing())
      .returning(USER_COLUMNS)
      .executeTakeFirst();
    return created ?? this.findById(user.id);
  }

  /** Does nothing if the password has changed since `oldHash` was read. */
  async replaceHash(id: string, oldHash: string, newHash: string): Promise<void> {
    await this.database
      .updateTable("users")
      .set({ passwordHash: newHash })
      .where("id", "=", id)
      .where("passwordHash", "=", oldHash)
      .execute();
  }

  private async findByIds(ids: readonly string[]): Promise<(User | undefined)[]> {
    const users = await this.database
      .selectFrom("users")
      .select(USER_COLUMNS)
      .where("id", "=", sql<string>`any(${[...new Set(ids)]})`)
      .execute();
    const byId = new Map(users.map((user) => [user.id, user]));
    return ids.map((id) => byId.get(id));
  }
}

function searchKeysOf(profile: Profile): Pick<UsersTable, (typeof SEARCH_COLUMNS)[number]> {
  const { familyName, firstName, familyNameKana, firstNameKana } = profile;
  return {
    searchFamilyName: toNameKey(familyName, firstName),
    searchFirstName: toNameKey(firstName, familyName),
    searchFamilyNameKana: familyNameKana && toNameKey(familyNameKana, firstNameKana),
    searchFirstNameKana: firstNameKana && toNameKey(firstNameKana, familyNameKana),
  };
}
