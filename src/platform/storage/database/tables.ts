import { CamelCasePlugin, type Generated, Kysely, PostgresDialect, type PostgresPool } from "kysely";
import type { Language } from "../../../base/language/language.js";

export interface UsersTable {
  id: string;
  email: string;
  /** Null for a user who has no password. */
  passwordHash: string | null;
  familyName: string;
  firstName: string;
  familyNameKana: string | null;
  firstNameKana: string | null;
  roles: Generated<string[]>;
  createdAt: Generated<Date>;
  searchFamilyName: string;
  searchFirstName: string;
  searchFamilyNameKana: string | null;
  searchFirstNameKana: string | null;
  disabled: Generated<boolean>;
  /** Of the first sign-in. Every notice is in it. */
  language: Language | null;
  /** Of the sign-up. Null for an account that was imported, or is older than this column. */
  kagibanLanguageTag: string | null;
  /** JSON as text: `jsonb` would reorder its keys, and `CamelCasePlugin` would rename them. Null for `{}`. */
  kagibanProfile: string | null;
  /** True while nobody has shown that they can read the address's mail. Otherwise null. */
  kagibanUnproved: boolean | null;
  /** Goes up with each change of password or address, and when an identity is removed. What was proved under an earlier one is void. */
  credentialsVersion: Generated<number>;
  /** How many of those leave an open reset good: `changePassword`, `setPassword` and `removeIdentity`. */
  passwordChanges: Generated<number>;
  /** A session that began earlier has been ended, even if Redis still has it, unless it is the spared one. */
  sessionsFromMs: Generated<number>;
  sparedJti: string | null;
  /** Sealed. Null while TOTP is off. */
  totpSeed: string | null;
  /** The 30-second step of the last code that was used. */
  totpStep: number | null;
  recoverySalt: string | null;
  recoveryHashes: Generated<string[]>;
}

export interface PasskeysTable {
  id: string;
  userId: string;
  /** In base64url, as is the key. */
  credentialId: string;
  publicKey: string;
  /** Unsigned 32 bits, which an `integer` cannot hold and drivers read from a `bigint` in different ways. */
  counter: number;
  transports: string[];
  name: string;
  createdAt: Generated<Date>;
  lastUsedAt: Date | null;
}

export interface IdentitiesTable {
  id: string;
  userId: string;
  /** Its name in `PROVIDERS` at the last use. The issuer and the subject say who it is. */
  provider: string;
  issuer: string;
  subject: string;
  /** What the provider said at the last use. */
  email: string | null;
  isVouched: boolean;
  createdAt: Generated<Date>;
  lastUsedAt: Date | null;
}

/** What an imported user's id was in the system that they came from. */
export interface ExternalIdsTable {
  userId: string;
  externalId: string;
}

export interface InvitationsTable {
  id: string;
  email: string;
  roles: string[];
  /** An admin or a service key. Null for the command line. */
  inviterId: string | null;
  createdAt: Date;
  expiresAt: Date;
}

export interface ServiceKeysTable {
  /** The `actorId` of what it does, and the `inviterId` of its invitations. */
  id: string;
  /** Unique among the keys that are not revoked. */
  name: string;
  keyHash: string;
  isReadOnly: boolean;
  createdAt: Date;
  lastUsedAt: Date | null;
  revokedAt: Date | null;
}

export interface AuditEventsTable {
  /** A UUIDv7 of `createdAt`, so that one index serves paging and pruning. */
  id: string;
  type: string;
  createdAt: Date;
  userId: string | null;
  actorId: string | null;
  ipAddress: string | null;
  userAgent: string | null;
  detail: string | null;
  count: Generated<number>;
  /** Events with the same key share one row. */
  mergeKey: string | null;
}

export interface OutboxTable {
  id: string;
  sealedMail: string;
  attempts: Generated<number>;
  /** When to try next; while a mail is being sent, when its sender's claim lapses. */
  dueAt: Generated<Date>;
  expiresAt: Date;
}

/** An event on its way to one receiver. The row is deleted once that has taken it. */
export interface WebhookDeliveriesTable {
  /** The `webhook-id`. A UUIDv7, so that its index serves pruning. */
  id: string;
  /** A digest of the URL. */
  receiver: string;
  /** From an import. */
  isBulk: boolean;
  type: string;
  userId: string;
  sealedData: string;
  createdAt: Generated<Date>;
  /** When to try next; while it is claimed, when the claim lapses. Null once it is given up. */
  dueAt: Generated<Date | null>;
  attempts: Generated<number>;
  isClaimed: Generated<boolean>;
  /** The attempts that the receiver is to blame for, and not a stop or a crash of ours. */
  failures: Generated<number>;
  lastFailure: string | null;
  lastFailedAt: Date | null;
}

/** Facts about this installation, by name. */
export interface InstallationTable {
  name: string;
  value: string;
}

/** How far background work has come through a table. A row is deleted once its work is done for good. */
export interface BackfillsTable {
  name: string;
  nextId: string;
}

export interface Tables {
  users: UsersTable;
  passkeys: PasskeysTable;
  auditEvents: AuditEventsTable;
  outbox: OutboxTable;
  installation: InstallationTable;
  kagibanBackfills: BackfillsTable;
  kagibanExternalIds: ExternalIdsTable;
  kagibanIdentities: IdentitiesTable;
  kagibanInvitations: InvitationsTable;
  kagibanServiceKeys: ServiceKeysTable;
  kagibanWebhookDeliveries: WebhookDeliveriesTable;
}

export type Database = Kysely<Tables>;

/** Runs the work in a transaction: the one that `database` is, or else a new one. */
export function inTransaction<Result>(
  database: Database,
  work: (transaction: Database) => Promise<Result>,
): Promise<Result> {
  return database.isTransaction ? work(database) : database.transaction().execute(work);
}

/** In a query's text, this has PostgreSQL plan it once for each direct connection. For the few that run all the time. */
export const PREPARED = "/* prepared */";

/** What PostgreSQL and PGlite each provide: a connection that is one caller's until it is released. */
export interface Connection {
  query(sql: string, parameters: unknown[]): Promise<{ command: string; rowCount: number; rows: unknown[] }>;
  release(discard?: boolean): void;
}

export function createDatabase(pool: { connect(): Promise<Connection>; end(): Promise<void> }): Database {
  return new Kysely({
    // Kysely's type also asks for cursors, which only streamed queries use.
    dialect: new PostgresDialect({ pool: pool as unknown as PostgresPool }),
    plugins: [new CamelCasePlugin()],
  });
}
