// What a program on the library gives us, and what its functions are given.

import type { ApolloServerPlugin } from "@apollo/server";
import type { Kysely, Migration } from "kysely";
import { AccountType } from "../api/user-types.js";
import type { OwnLogger } from "../base/logging/own-logger.js";
import type { OnError } from "../base/logging/program-errors.js";
import type { ProviderSettingName } from "../base/settings/providers.js";
import type { settingsSchema } from "../base/settings/schema.js";
import type { ProfileSchema } from "../core/accounts/profile-schema.js";
import type { BeforeSignup } from "../core/admission/before-signup.js";
import type { OwnMails } from "../platform/mail/templates.js";
import type { OwnContext } from "../server/graphql/own-context.js";

export interface Account {
  id: string;
  email: string;
  familyName: string;
  firstName: string;
  familyNameKana: string | null;
  firstNameKana: string | null;
  roles: string[];
  createdAt: Date;
  totpEnabled: boolean;
  /** The user's own writing: do not trust it. `viewer.account()` always gives it; `@Root()` does not. */
  profile?: Record<string, unknown>;
}

/** Kagiban's GraphQL type, as in `@Resolver(() => Account)` and `@Query(() => Account)`. */
export const Account: new () => Account = AccountType;

/** The signed-in user who is asking. */
export interface Viewer {
  readonly id: string;
  /** From `Accept-Language`. */
  readonly language: "en" | "ja";
  /** As it is now. Do not call it inside a transaction: the embedded database has one connection. */
  account(): Promise<Account>;
}

type SettingName = keyof typeof settingsSchema.shape | ProviderSettingName;

/** `Tables` describes your own tables to Kysely, in camel case; the database has them in snake case. */
export interface KagibanOptions<Tables = unknown> {
  /** These win over the environment and `.env`. An empty one counts as not set. */
  settings?: { [Name in SettingName | `${SettingName}_FILE`]?: string | number | boolean };
  /** For your own tables. They run in order of name, after Kagiban's and before the server listens. */
  migrations?: Record<string, Migration>;
  /** Instances of TypeGraphQL resolver classes. Their fields join the schema. */
  resolvers?(database: Kysely<Tables>): readonly object[];
  /** A Standard Schema, such as zod's or valibot's, that every new profile must pass. Its output is stored. */
  profile?: ProfileSchema;
  /** Runs before a sign-up mails a code or makes an account. To refuse, throw a `GraphQLError` with a code. */
  beforeSignup?: BeforeSignup;
  /** Runs in the transaction that stores a user from a sign-up or `createUser`. If it throws, there is no user. */
  onUserCreated?(account: Required<Account>, transaction: Kysely<Tables>): unknown;
  /** More claims for a token from `issueToken`. To refuse the token, throw a `GraphQLError` with a code. */
  tokenClaims?(
    request: { account: Required<Account>; audience: string },
    database: Kysely<Tables>,
  ): object | undefined | Promise<object | undefined>;
  /** In place of Kagiban's own wording. */
  mails?: OwnMails;
  /** A prefix for every route, such as `/auth`. Kagiban's own URLs are `PUBLIC_URL`, then this, then the route. */
  basePath?: string;
  /** Runs for each GraphQL request. The properties that it returns join your resolvers' `@Ctx()`. */
  context?: OwnContext;
  /** Apollo Server plugins, typed for any context. They see every operation, Kagiban's own too. */
  plugins?: readonly ApolloServerPlugin<never>[];
  /** Gets the lines of the log, in place of standard output. */
  logger?: OwnLogger;
  /** Gets each unexpected error as it was thrown. Its message may quote users' data. */
  onError?: OnError;
}
