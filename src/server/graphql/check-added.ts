// TypeGraphQL would silently skip, replace or leave unguarded what these refuse. Both return warnings, for the
// mistakes in a program's own types with which release 0.1.0 started.

import { type GraphQLSchema, isInputObjectType, isObjectType, isUnionType } from "graphql";
import { nameFor } from "../../api/later-names.js";
import { AccountType, UserType } from "../../api/user-types.js";
import { StartupError } from "../../base/errors/startup-error.js";
import { classOf, type Declarations, type Handler, lineageOf, type Target } from "./declarations.js";
import { PEOPLE } from "./name-fields.js";

const isPerson = (target: Target | undefined): boolean => target === AccountType || target === UserType;
const labelOf = ({ target, methodName }: Handler): string => `${target.name}.${methodName}`;
const areKin = (a: Handler, b: Handler): boolean =>
  a.target !== b.target && (lineageOf(a.target).includes(b.target) || lineageOf(b.target).includes(a.target));

/** Before the schema is built. */
export function checkAddedResolvers(declared: Declarations): string[] {
  if (!declared.added.every((type) => declared.isResolver(type))) {
    throw new StartupError("`resolvers` must return instances of classes that are marked @Resolver().");
  }
  for (const handlers of [declared.queries, declared.mutations]) {
    const taken = handlers.find((a) =>
      handlers.some((b) => a !== b && a.schemaName === b.schemaName && !areKin(a, b)),
    );
    if (taken)
      throw new StartupError(`The schema has a field named ${taken.schemaName} already. Rename yours.`);
  }
  return declared.fieldResolvers
    .filter((handler) => declared.isAdded(handler))
    .flatMap((handler) => checkFieldResolver(handler, declared));
}

function checkFieldResolver(handler: Handler, declared: Declarations): string[] {
  const { objectTypes, interfaceTypes, fields } = declared.all;
  const { schemaName, methodName } = handler;
  const parent = declared.parentOf(handler);
  const type = [...objectTypes, ...interfaceTypes].find(({ target }) => target === parent);
  const lead = `The field resolver ${labelOf(handler)} cannot be attached`;
  if (!type) {
    throw new StartupError(
      `${lead}: its class needs @Resolver(() => Type), with Account, User or an @ObjectType.`,
    );
  }
  if (PEOPLE.includes(type.name) && !isPerson(parent)) {
    return [`${lead}: import ${type.name} from "kagiban", in place of your own class of that name.`];
  }

  const properties = fields.filter(({ target }) => target === parent);
  const siblings = declared.fieldResolvers.filter(
    (other) => other !== handler && declared.parentOf(other) === parent,
  );
  // On a program's own type, a field resolver may be how a property of the same name gets its value.
  const rivals = [
    ...properties
      .filter(({ name }) => isPerson(parent) || name !== methodName)
      .map((property) => ({ schemaName: property.schemaName, methodName: property.name })),
    ...siblings.filter((other) => !(areKin(handler, other) && other.methodName === methodName)),
  ].filter((rival) => nameFor(rival.schemaName) !== schemaName);

  let fault: string | undefined;
  if (rivals.some((rival) => rival.schemaName === schemaName)) {
    fault = `${lead}: ${type.name} has a field named ${schemaName} already. Rename yours.`;
  } else if (rivals.some((rival) => rival.methodName === methodName)) {
    fault = `${lead}: another field of ${type.name} has a method or property named ${methodName}. Rename the method.`;
  }
  if (fault && isPerson(parent)) throw new StartupError(fault);
  return fault ? [fault] : [];
}

/** Once it is known which types the schema has. */
export function checkAddedTypes(schema: GraphQLSchema, declared: Declarations): string[] {
  const types = Object.values(schema.getTypeMap());
  for (const type of types) {
    // Either would show a user with no regard for USER_DIRECTORY.
    const typeClass = classOf(type);
    const bases = isObjectType(type) && typeClass ? lineageOf(typeClass).slice(1) : [];
    if (bases.some(isPerson) || (isUnionType(type) && type.getTypes().map(classOf).some(isPerson))) {
      throw new StartupError(
        `${type.name} may not extend Account or User, or be a union of them. Give your own type a field of type User instead.`,
      );
    }
  }

  const argumentClasses = declared.all.params.flatMap((param) =>
    param.kind === "args" && declared.isAdded(param) ? [param.getType() as Target] : [],
  );
  for (const input of [...types.filter(isInputObjectType).map(classOf), ...argumentClasses]) {
    if (input) checkUnguarded(input, declared);
  }

  const served = types.flatMap((type) => classOf(type) ?? []).flatMap(lineageOf);
  const unserved = declared.all.objectTypes.filter(({ target }) => !served.includes(target));
  return declared.fieldResolvers.flatMap((handler) => {
    const type = unserved.find(({ target }) => target === declared.parentOf(handler));
    // One that only looks like ours has had its warning.
    return type && !PEOPLE.includes(type.name)
      ? `The field resolver ${labelOf(handler)} is left out, because no field returns ${type.name}.`
      : [];
  });
}

/** A class that is an object type too may have guards, for its output. */
function checkUnguarded(input: Target, { all }: Declarations): void {
  const inputOnly = lineageOf(input).filter((base) => !all.objectTypes.some(({ target }) => target === base));
  const rules = [...all.authorizedFields, ...all.authorizedResolver];
  if (rules.some((rule) => "kind" in rule && inputOnly.includes(rule.target))) {
    throw new StartupError(
      `@Authorized and @RecentSignin cannot guard the input ${input.name}. Put them on the query or mutation.`,
    );
  }
}
