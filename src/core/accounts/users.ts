import { sql } from "kysely";
import type { Database } from "../../platform/storage/database/tables.js";
import type { Webhooks } from "../../platform/webhooks/webhooks.js";
import { idsFiltered, idsFound, type Listing } from "./search.js";
import { areSearchKeysMissing } from "./search-backfill.js";
import { isFiltering, listRoles, type UserFilter } from "./search-filter.js";
import { searchKeysOf } from "./search-key.js";
import { readStored, type StoredUser, USER_COLUMNS } from "./stored-user.js";
import type { NamesWithKana, Standing, User, UserWithProfile } from "./user.js";
import {
  createProfileLoader,
  createStandingLoader,
  createUserLoader,
  type LoadedUser,
  type UserLoader,
} from "./user-loader.js";

export type { NamesWithKana, StoredUser, User, UserWithProfile };

export interface NewUser extends NamesWithKana {
  id: string;
  email: string;
  passwordHash: string | null;
  /** Named as its column, so that release 0.1.0 stores it too when it confirms the sign-up. */
  kagibanProfile?: string | null;
}

/** Finds and creates accounts. They change through `AccountChanges`. */
export class Users {
  private readonly loader: UserLoader;
  private readonly profileLoader: UserLoader<UserWithProfile>;
  private readonly standingLoader: UserLoader<Standing>;

  constructor(
    private readonly database: Database,
    private readonly webhooks?: Webhooks,
  ) {
    this.loader = createUserLoader(database);
    this.profileLoader = createProfileLoader(database);
    this.standingLoader = createStandingLoader(database);
  }

  /** `id` must be a UUID in lower case: a malformed one would fail the batch of other requests. */
  load(id: string): Promise<LoadedUser | undefined> {
    return this.loader.load(id);
  }

  loadWithProfile(id: string): Promise<LoadedUser<UserWithProfile> | undefined> {
    return this.profileLoader.load(id);
  }

  loadStanding(id: string): Promise<LoadedUser<Standing> | undefined> {
    return this.standingLoader.load(id);
  }

  async findById(id: string): Promise<User | undefined> {
    return (await this.load(id))?.user;
  }

  findStored(column: "id" | "email", value: string): Promise<StoredUser | undefined> {
    return readStored(this.database, column, value);
  }

  /** In order of id. */
  async list(listing: Listing, filter: UserFilter = {}): Promise<User[]> {
    const { afterId, search, limit } = listing;
    const page = this.database.selectFrom("users").select(USER_COLUMNS).orderBy("id").limit(limit);
    if (isFiltering(filter)) {
      const isIndexed = !(await areSearchKeysMissing(this.database));
      return page.where(sql<boolean>`id = any(${idsFiltered(listing, filter, isIndexed)})`).execute();
    }
    if (search) return page.where(sql<boolean>`id = any(${idsFound(listing)})`).execute();
    return (afterId ? page.where("id", ">", afterId) : page).execute();
  }

  rolesInUse(limit: number): Promise<string[]> {
    return listRoles(this.database, limit);
  }

  /**
   * Can be repeated with the same id; `onCreated` runs once, in the same transaction.
   * Undefined when the address belongs to another user.
   */
  async create(
    user: NewUser & { roles?: string[]; kagibanUnproved?: true },
    onCreated?: (created: User, transaction: Database) => Promise<void>,
  ): Promise<User | undefined> {
    const created = await this.database.transaction().execute(async (transaction) => {
      const inserted = await transaction
        .insertInto("users")
        .values({ ...user, ...searchKeysOf(user) })
        .onConflict((conflict) => conflict.doNothing())
        .returning(USER_COLUMNS)
        .executeTakeFirst();
      if (!inserted) return undefined;
      await onCreated?.(inserted, transaction);
      await this.webhooks?.add("user.created", inserted, transaction);
      return inserted;
    });
    if (created) this.webhooks?.emit("committed");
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
}
