import "reflect-metadata";
import { DirectiveLocation, GraphQLDirective, GraphQLList, GraphQLNonNull, GraphQLString } from "graphql";
import { type ClassType, createParameterDecorator, getMetadataStorage } from "type-graphql";
import {
  ForbiddenError,
  ReauthenticationRequiredError,
  UnauthenticatedError,
} from "../base/errors/api-errors.js";
import { isHeldBack } from "../base/errors/step-errors.js";
import { Fault } from "../base/input/fault.js";
import { parseRoles } from "../base/input/roles.js";
import type { Actor, ServiceKey } from "../core/service-keys/actor.js";
import { KeyRevokedError } from "../core/service-keys/bounds.js";
import type { Viewer } from "../core/sessions/viewer.js";
import type { Context } from "./context.js";

/** What one decorator asks for. server/graphql/guard-fields.ts puts the rules in front of the fields. */
export interface Rule {
  /** If there are any, the user must have one of them. */
  roles: readonly string[];
  /** Missing where a program has used TypeGraphQL's own `@Authorized`. */
  kind?: "account" | "recent" | "session only" | "setup" | "any step" | "keys";
}

type Guard = ClassDecorator & MethodDecorator & PropertyDecorator;

export const authorizedDirective: GraphQLDirective = new GraphQLDirective({
  name: "Authorized",
  description:
    "The field needs a live session's token, as `Authorization: Bearer <token>` or in the session cookie.",
  locations: [DirectiveLocation.FIELD_DEFINITION],
  isRepeatable: true,
  args: {
    roles: {
      type: new GraphQLList(new GraphQLNonNull(GraphQLString)),
      description:
        "If given, the user must have one of these roles. Of a repeated directive, each must pass.",
    },
  },
});

export const recentSigninDirective: GraphQLDirective = new GraphQLDirective({
  name: "RecentSignin",
  description: "The field needs a sign-in or a `reauthenticate` within the last `REAUTH_SECONDS`.",
  locations: [DirectiveLocation.FIELD_DEFINITION],
});

const KEY_IS_NO_USER = {
  en: "This needs a signed-in user. A service key is not one.",
  ja: "この操作にはユーザーのサインインが必要です。サービスキーでは実行できません。",
};

const KEY_IS_READ_ONLY = {
  en: "This service key is read-only.",
  ja: "このサービスキーは読み取り専用です。",
};

/**
 * Lets only signed-in users at a field, and with `roles` only those who have one of them.
 * On a class it guards every field of that class, beside the field's own `@Authorized`: the user must pass both.
 */
export function Authorized(roles: readonly string[] = []): Guard {
  const parsed = parseRoles(roles);
  if (parsed instanceof Fault) throw new Error(`@Authorized: ${parsed.text.en}`);
  return guard("account", parsed);
}

/**
 * As `@Authorized()`, but without reading the account first. Only for a field that calls `viewer.user()`
 * itself before it shows anything, and for `signout`, which must work while the database is away.
 */
export function AuthorizedBySession(): MethodDecorator {
  return guard("session only");
}

/** As `@Authorized()`, but also for a session that `SECOND_FACTOR_FOR` holds back at this step. */
export function AuthorizedDespite(step: "setup" | "any step"): MethodDecorator {
  return guard(step);
}

/**
 * For what a stolen token alone must not do. As `@Authorized()`, and the user must also have signed in or
 * reauthenticated within the last `REAUTH_SECONDS`.
 */
export function RecentSignin(): Guard {
  return guard("recent");
}

/** Beside the rules for people. Every guarded field without it refuses service keys. Programs cannot use it. */
export function OpenToKeys(): MethodDecorator {
  return guard("keys");
}

/** The rule is kept beside those of TypeGraphQL's own `@Authorized`, so that one reader finds them all. */
function guard(kind: Rule["kind"], roles: string[] = []): Guard {
  return (target: object, member?: string | symbol): void => {
    const rule = { kind, roles };
    const storage = getMetadataStorage();
    if (member === undefined)
      storage.collectAuthorizedResolverMetadata({ ...rule, target: target as ClassType });
    else
      storage.collectAuthorizedFieldMetadata({
        ...rule,
        target: target.constructor,
        fieldName: String(member),
      });
  };
}

/**
 * The viewer of a full session. It refuses any other, also on a field that lacks `@Authorized`.
 * With `optional` it gives null instead. An outage is an error either way.
 */
export function CurrentViewer({ optional = false }: { optional?: boolean } = {}): ParameterDecorator {
  return createParameterDecorator<Context>(({ context }) =>
    optional ? optionalViewerOf(context) : fullViewerOf(context),
  ) as ParameterDecorator;
}

/** As `@CurrentViewer()`, or else the service key. For a field that is `@OpenToKeys()`. */
export function CurrentActor(): ParameterDecorator {
  return createParameterDecorator<Context>(({ context }) => actorOf(context)) as ParameterDecorator;
}

/** The viewer of any live session, for the few fields that a session needs before it is a full one. */
export function AnyViewer(): ParameterDecorator {
  return createParameterDecorator<Context>(({ context }) => viewerOf(context)) as ParameterDecorator;
}

/** Makes the check that passes only if all the rules do. It reads the account at most once. */
export function checkOf(rules: readonly Rule[], isMutation = false): (context: Context) => Promise<void> {
  const needsRecent = rules.some(({ kind }) => kind === "recent");
  const others = rules.filter(({ kind }) => kind !== "recent" && kind !== "keys");
  const isOpenToKeys = rules.some(({ kind }) => kind === "keys");
  const allAre = (wanted: Rule["kind"]): boolean =>
    others.length > 0 && others.every(({ kind }) => kind === wanted);
  const readsAccount = !allAre("session only");
  const despite = (["setup", "any step"] as const).find(allAre);
  const roleLists = rules.map(({ roles }) => roles).filter((roles) => roles.length > 0);

  const checkKey = (key: ServiceKey): void => {
    if (!isOpenToKeys)
      throw roleLists.length > 0
        ? new ForbiddenError(KEY_IS_NO_USER)
        : new UnauthenticatedError(KEY_IS_NO_USER);
    if (isMutation && key.isReadOnly) throw new ForbiddenError(KEY_IS_READ_ONLY);
  };

  return async (context) => {
    const key = keyOf(context);
    if (key) return checkKey(key);
    const viewer = viewerOf(context);
    if (readsAccount) {
      const { roles } = await (despite ? viewer.accountDespite(despite) : viewer.user());
      if (!roleLists.every((list) => list.some((role) => roles.includes(role)))) throw new ForbiddenError();
    }
    if (needsRecent && !viewer.signedInRecently) throw new ReauthenticationRequiredError();
  };
}

export function actorOf(context: Context): Actor | Promise<Actor> {
  return keyOf(context) ?? fullViewerOf(context);
}

export function fullViewerOf(context: Context): Viewer | Promise<Viewer> {
  const viewer = viewerOf(context);
  return viewer.isFull ? viewer : viewer.user().then(() => viewer);
}

async function optionalViewerOf(context: Context): Promise<Viewer | null> {
  try {
    const viewer = viewerOf(context);
    await viewer.user();
    return viewer;
  } catch (error) {
    if (error instanceof UnauthenticatedError || isHeldBack(error)) return null;
    throw error;
  }
}

/** Below an `AuthPayload` there is a viewer beside the key, and the viewer counts. */
function keyOf({ viewer, kagibanServiceKey: key }: Context): ServiceKey | undefined {
  if (viewer) return undefined;
  if (key?.isRevoked) throw new KeyRevokedError();
  return key;
}

function viewerOf({ viewer, sessionFailure }: Context): Viewer {
  if (!viewer) throw sessionFailure ?? new UnauthenticatedError();
  return viewer;
}
