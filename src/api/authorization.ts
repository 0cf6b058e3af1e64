import "reflect-metadata";
import { DirectiveLocation, GraphQLDirective, GraphQLList, GraphQLNonNull, GraphQLString } from "graphql";
import {
  type AuthChecker,
  Authorized as Checked,
  createParameterDecorator,
  Directive,
  type MiddlewareFn,
  UseMiddleware,
} from "type-graphql";
import {
  ForbiddenError,
  ReauthenticationRequiredError,
  UnauthenticatedError,
} from "../base/errors/api-errors.js";
import { Fault } from "../base/input/fault.js";
import { parseRoles } from "../base/input/roles.js";
import type { Viewer } from "../core/sessions/viewer.js";
import type { Context } from "./context.js";

// No role can be spelled like these.
const SESSION_ONLY = "(session only)";
const DESPITE = { setup: "(despite set-up)", "any step": "(despite any step)" } as const;

export const authorizedDirective: GraphQLDirective = new GraphQLDirective({
  name: "Authorized",
  description:
    "The field needs a live session's token, as `Authorization: Bearer <token>` or in the session cookie.",
  locations: [DirectiveLocation.FIELD_DEFINITION],
  args: {
    roles: {
      type: new GraphQLList(new GraphQLNonNull(GraphQLString)),
      description: "If given, the user must have one of these roles.",
    },
  },
});

export const recentSigninDirective: GraphQLDirective = new GraphQLDirective({
  name: "RecentSignin",
  description: "The field needs a sign-in or a `reauthenticate` within the last `REAUTH_SECONDS`.",
  locations: [DirectiveLocation.FIELD_DEFINITION],
});

/**
 * Lets only signed-in users at a field, and with `roles` only those who have one of them.
 * It marks the field in the schema too, so that the two cannot disagree.
 */
export function Authorized(roles: readonly string[] = []): MethodDecorator {
  const parsed = parseRoles(roles);
  if (parsed instanceof Fault) throw new Error(`@Authorized: ${parsed.text.en}`);
  return guard(parsed, parsed.length > 0 ? `@Authorized(roles: ${JSON.stringify(parsed)})` : "@Authorized");
}

/**
 * As `@Authorized()`, but without reading the account first. Only for a field that calls `viewer.account()`
 * itself before it shows anything, and for `signout`, which must work while the database is away.
 */
export function AuthorizedBySession(): MethodDecorator {
  return guard([SESSION_ONLY], "@Authorized");
}

/** As `@Authorized()`, but also for a session that `SECOND_FACTOR_FOR` holds back at this step. */
export function AuthorizedDespite(step: keyof typeof DESPITE): MethodDecorator {
  return guard([DESPITE[step]], "@Authorized");
}

function guard(roles: string[], directive: string): MethodDecorator {
  return (target, name, descriptor) => {
    Checked(roles)(target, name, descriptor);
    Directive(directive)(target, name, descriptor);
  };
}

/** Beside `@Authorized`, for what a stolen token alone must not do. */
export function RecentSignin(): MethodDecorator {
  return (target, name, descriptor) => {
    UseMiddleware(requireRecentSignin)(target, name, descriptor);
    Directive("@RecentSignin")(target, name, descriptor);
  };
}

/** The viewer of a full session. It refuses any other, also on a field that lacks `@Authorized`. */
export function CurrentViewer(): ParameterDecorator {
  return createParameterDecorator<Context>(({ context }) => {
    const viewer = viewerOf(context);
    return viewer.isFull ? viewer : viewer.account().then(() => viewer);
  }) as ParameterDecorator;
}

/** The viewer of any live session, for the few fields that a session needs before it is a full one. */
export function AnyViewer(): ParameterDecorator {
  return createParameterDecorator<Context>(({ context }) => viewerOf(context)) as ParameterDecorator;
}

export const authChecker: AuthChecker<Context> = ({ context }, roles) => {
  const viewer = viewerOf(context);
  if (roles[0] === SESSION_ONLY) return true;
  if (roles[0] === DESPITE.setup) return viewer.accountDespite("setup").then(() => true);
  if (roles[0] === DESPITE["any step"]) return viewer.accountDespite("any step").then(() => true);
  return checkAccount(viewer, roles);
};

async function checkAccount(viewer: Viewer, roles: readonly string[]): Promise<true> {
  const account = await viewer.account();
  if (roles.length === 0 || account.roles.some((role) => roles.includes(role))) return true;
  throw new ForbiddenError();
}

const requireRecentSignin: MiddlewareFn<Context> = ({ context }, next) => {
  if (!viewerOf(context).signedInRecently) throw new ReauthenticationRequiredError();
  return next();
};

function viewerOf({ viewer, sessionFailure }: Context): Viewer {
  if (!viewer) throw sessionFailure ?? new UnauthenticatedError();
  return viewer;
}
