// What stands between the fields that a program adds and Kagiban's `Account` and `User`.

import {
  assertObjectType,
  defaultFieldResolver,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isIntrospectionType,
  isListType,
  isObjectType,
} from "graphql";
import { fullViewerOf } from "../../api/authorization.js";
import type { Context } from "../../api/context.js";
import { accountRootOf, userRootOf } from "../../api/people.js";
import { ForbiddenError } from "../../base/errors/api-errors.js";
import type { User } from "../../core/accounts/users.js";
import type { SignedIn } from "../../core/credentials/entrance.js";
import type { Viewer, Viewers } from "../../core/sessions/viewer.js";
import { classOf, type Declarations, type Handler } from "./declarations.js";
import type { Field } from "./guard-fields.js";

type Resolve = NonNullable<Field["resolve"]>;
type Path = GraphQLResolveInfo["path"];

export interface AddedField {
  parent: GraphQLObjectType;
  field: Field;
}

/** Every field but those that Kagiban's own queries and mutations lead to through its own fields. */
export function addedFieldsOf(schema: GraphQLSchema, declared: Declarations): AddedField[] {
  const own = new Set<Field>();
  const visit = (type: unknown, handlers: readonly Handler[]): void => {
    if (!isObjectType(type)) return;
    const taken = handlers.filter((handler) => declared.isAdded(handler)).map(({ schemaName }) => schemaName);
    for (const field of Object.values(type.getFields())) {
      if (own.has(field) || taken.includes(field.name)) continue;
      own.add(field);
      const next = getNamedType(field.type);
      visit(
        next,
        declared.fieldResolvers.filter((handler) => declared.parentOf(handler) === classOf(next)),
      );
    }
  };
  visit(schema.getQueryType(), declared.queries);
  visit(schema.getMutationType(), declared.mutations);
  return Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .filter((type) => !isIntrospectionType(type))
    .flatMap((parent) => Object.values(parent.getFields()).map((field) => ({ parent, field })))
    .filter(({ field }) => !own.has(field));
}

/**
 * A field on `Account` or `User` gets a root with no more than the viewer may read. Of an `Account` or a `User`
 * that a field returns, only the id counts: Kagiban looks the rest up, under its own rules.
 */
export function keepToDirectory(schema: GraphQLSchema, added: readonly AddedField[]): void {
  const findUser = userResolverOf(schema);
  for (const { parent, field } of added) {
    const returned = getNamedType(field.type).name;
    if (returned === "User") lookUp(field, (id, context, info) => findUser(undefined, { id }, context, info));
    if (returned === "Account") lookUp(field, findOwnAccount);

    const { resolve = defaultFieldResolver } = field;
    if (parent.name === "User") field.resolve = (user, ...rest) => resolve(userRootOf(user as User), ...rest);
    if (parent.name !== "Account") continue;
    field.resolve = async (account, args, context, info) => {
      // A session that is held back can read its account, but nothing of the program's.
      await fullViewerOf(context);
      return resolve(accountRootOf(account as User), args, context, info);
    };
  }
}

/** Whatever else leads from an id to a `User` calls this, and so has the rules of the query `user`. */
export function userResolverOf(schema: GraphQLSchema): Resolve {
  return schema.getQueryType()?.getFields().user?.resolve as Resolve;
}

function lookUp(
  field: Field,
  find: (id: string, context: Context, info: GraphQLResolveInfo) => unknown,
): void {
  const { resolve = defaultFieldResolver } = field;
  field.resolve = (root, args, context, info) => {
    const replace = async (pending: unknown, type: GraphQLOutputType): Promise<unknown> => {
      const value = await pending;
      if (value === null || value === undefined || value instanceof Error) return value;
      const list = getNullableType(type);
      if (isListType(list))
        return [...(value as Iterable<unknown>)].map((item) => replace(item, list.ofType));
      const { id } = value as { id?: unknown };
      if (typeof id === "string") return find(id, context, info);
      throw new TypeError(`${info.parentType}.${info.fieldName} must return an object with the user's id.`);
    };
    return replace(resolve(root, args, context, info), field.type);
  };
}

async function findOwnAccount(id: string, context: Context): Promise<SignedIn["account"]> {
  const viewer = await fullViewerOf(context);
  const account = await viewer.user();
  if (id.toLowerCase() !== account.id) throw new ForbiddenError();
  return { ...account, session: viewer.session };
}

/** Below an `AuthPayload`, the program's fields have the new session as their viewer, whoever sent the request. */
export function runAsNewSession(schema: GraphQLSchema, added: readonly AddedField[], viewers: Viewers): void {
  if (!added.some(({ parent }) => parent.name === "Account")) return;
  // By the place of the mutation in its answer. One request can sign in more than once.
  const signins = new WeakMap<Path, { accessToken: string; context?: Promise<Context> }>();
  const payloadAccount = assertObjectType(schema.getType("AuthPayload")).getFields().account as Field;
  payloadAccount.resolve = (payload, _args, _context, { path }) => {
    const { accessToken, account } = payload as SignedIn;
    signins.set(topOf(path), { accessToken });
    return account;
  };

  for (const { field } of added) {
    const { resolve } = field;
    if (!resolve) continue;
    field.resolve = (root, args, context, info) => {
      const signin = signins.get(topOf(info.path));
      if (!signin) return resolve(root, args, context, info);
      signin.context ??= viewers
        .identify(`Bearer ${signin.accessToken}`, () => undefined, context.caller)
        .then((viewer) => withViewer(context, viewer));
      return signin.context.then((signedIn) => resolve(root, args, signedIn, info));
    };
  }
}

/** A program's `context` can be an instance of its own class. */
function withViewer(context: Context, viewer: Viewer | undefined): Context {
  return Object.assign(Object.create(Object.getPrototypeOf(context)), context, {
    viewer,
    sessionFailure: undefined,
  });
}

function topOf(path: Path): Path {
  return path.prev ? topOf(path.prev) : path;
}
