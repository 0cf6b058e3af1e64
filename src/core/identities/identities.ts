import { type Selectable, sql } from "kysely";
import { ForbiddenError } from "../../base/errors/api-errors.js";
import type { Provider } from "../../platform/providers/provider.js";
import type { Database, IdentitiesTable } from "../../platform/storage/database/tables.js";
import { timeOrderedId } from "../../platform/storage/database/time-ordered-id.js";
import type { Change } from "../accounts/account-changes.js";
import { nextCredentialsVersion, STORED_COLUMNS, type StoredUser } from "../accounts/stored-user.js";

export const MAX_IDENTITIES = 20;

/** Who someone is at a provider. The issuer and the subject say it; the email address never does. */
export type Identity = Pick<IdentitiesTable, "provider" | "issuer" | "subject" | "email" | "isVouched">;

export interface LinkedIdentity extends Omit<Selectable<IdentitiesTable>, "userId"> {
  label: string;
  /** Whether a configured provider still serves it. */
  usable: boolean;
}

/** The identities that are linked to accounts. */
export class Identities {
  constructor(
    private readonly database: Database,
    private readonly providers: readonly Provider[],
  ) {}

  /** Oldest first. */
  async list(userId: string, database: Database = this.database): Promise<LinkedIdentity[]> {
    const query = database.selectFrom("kagibanIdentities").selectAll().where("userId", "=", userId);
    return (await query.orderBy("id").execute()).map((row) => this.describe(row));
  }

  async providersOf(userId: string, database?: Database): Promise<Provider[]> {
    if (this.providers.length === 0) return [];
    const linked = await this.list(userId, database);
    return this.providers.filter((provider) => linked.some(({ issuer }) => provider.serves(issuer)));
  }

  labelOf(identity: Identity): string {
    return this.providerOf(identity)?.label ?? identity.provider;
  }

  isUsable(identity: Identity): boolean {
    return this.providerOf(identity) !== undefined;
  }

  /** In one statement, so that removing the identity afterwards voids the proof that the account is. */
  findOwner({ issuer, subject }: Identity): Promise<StoredUser | undefined> {
    const ownerId = this.database
      .selectFrom("kagibanIdentities")
      .select("userId")
      .where("issuer", "=", issuer)
      .where("subject", "=", subject);
    return this.database
      .selectFrom("users")
      .select(STORED_COLUMNS)
      .where("id", "=", ownerId)
      .executeTakeFirst();
  }

  /** Keeps what the provider says today. */
  async noteUse(identity: Identity): Promise<void> {
    await this.database
      .updateTable("kagibanIdentities")
      .set({ ...identity, lastUsedAt: new Date(Date.now()) })
      .where("issuer", "=", identity.issuer)
      .where("subject", "=", identity.subject)
      .execute();
  }

  /** Undefined if it is linked already. */
  async insert(
    userId: string,
    identity: Identity,
    transaction: Database,
  ): Promise<LinkedIdentity | undefined> {
    const row = await transaction
      .insertInto("kagibanIdentities")
      .values({ ...identity, id: timeOrderedId(Date.now()), userId, lastUsedAt: sql`now()` })
      .onConflict((conflict) => conflict.doNothing())
      .returningAll()
      .executeTakeFirst();
    return row && this.describe(row);
  }

  /** Idempotent: an identity that the account has already is returned, and nothing is recorded. */
  async link(change: Change, identity: Identity): Promise<LinkedIdentity> {
    const { account, transaction } = change;
    const own = await this.list(account.id, transaction);
    const same = own.find(
      ({ issuer, subject }) => issuer === identity.issuer && subject === identity.subject,
    );
    if (same) return same;
    if (own.length >= MAX_IDENTITIES) {
      throw new ForbiddenError({
        en: `An account can have ${MAX_IDENTITIES} linked identities. Remove one first.`,
        ja: `連携できるのは${MAX_IDENTITIES}件までです。先にどれかを解除してください。`,
      });
    }
    const linked = await this.insert(account.id, identity, transaction);
    if (!linked) {
      const label = this.labelOf(identity);
      throw new ForbiddenError({
        en: `That account at ${label} is linked to another account here. Unlink it there first.`,
        ja: `その${label}のアカウントは、別のアカウントと連携されています。先にそちらで連携を解除してください。`,
      });
    }
    await change.record("IDENTITY_LINKED", linked.provider);
    change.notify("identityLinked", { provider: linked.label });
    return linked;
  }

  /** It also ends a sign-in that the identity has begun, and that waits for its second factor. */
  async remove(change: Change, identity: LinkedIdentity): Promise<void> {
    await change.update(nextCredentialsVersion(change.account));
    await erase(change, identity);
    change.notify("identityRemoved", { provider: identity.label, byReset: false });
  }

  /** For a password reset. An intruder may have linked any but those that stand for the account's own mailbox. */
  async removeForeign(change: Change): Promise<void> {
    for (const identity of await this.list(change.account.id, change.transaction)) {
      if (identity.isVouched && identity.email === change.account.email) continue;
      await erase(change, identity);
      change.notify("identityRemoved", { provider: identity.label, byReset: true });
    }
  }

  /** Returns whether there were any. It mails nothing. */
  async removeAll(change: Change): Promise<boolean> {
    const all = await this.list(change.account.id, change.transaction);
    for (const identity of all) await erase(change, identity);
    return all.length > 0;
  }

  /** The name that it was stored with counts first, because two providers can share an issuer. */
  private providerOf({ provider, issuer }: Identity): Provider | undefined {
    const serving = this.providers.filter((each) => each.serves(issuer));
    return serving.find(({ name }) => name === provider) ?? serving[0];
  }

  private describe({ userId: _, ...row }: Selectable<IdentitiesTable>): LinkedIdentity {
    const provider = this.providerOf(row)?.name ?? row.provider;
    return { ...row, provider, label: this.labelOf(row), usable: this.isUsable(row) };
  }
}

async function erase(change: Change, { id, provider }: LinkedIdentity): Promise<void> {
  await change.transaction.deleteFrom("kagibanIdentities").where("id", "=", id).execute();
  await change.record("IDENTITY_REMOVED", provider);
}
