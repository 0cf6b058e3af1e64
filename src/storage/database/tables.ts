import { CamelCasePlugin, type Generated, Kysely, PostgresDialect, type PostgresPool } from "kysely";

export interface UsersTable {
  id: string;
  email: string;
  passwordHash: string;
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
}

export interface OutboxTable {
  id: string;
  sealedMail: string;
  attempts: Generated<number>;
  /** When to try next; while a mail is being sent, when its sender's claim lapses. */
  dueAt: Generated<Date>;
  expiresAt: Date;
}

/** Facts about this installation, by name. */
export interface InstallationTable {
  name: string;
  value: string;
}

export interface Tables {
  users: UsersTable;
  outbox: OutboxTable;
  installation: InstallationTable;
}

export type Database = Kysely<Tables>;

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
