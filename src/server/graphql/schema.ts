import { GraphQLSchema, isObjectType, specifiedDirectives } from "graphql";
import { buildSchemaSync, type ClassType, getMetadataStorage, type NonEmptyArray } from "type-graphql";
import { authChecker, authorizedDirective, recentSigninDirective } from "../../api/authorization.js";
import { StartupError } from "../../base/errors/startup-error.js";
import { claimFieldNames, claimTypeNames } from "./claim-names.js";
import { errorCodeType } from "./error-code-type.js";
import { addNameFields, PEOPLE } from "./name-fields.js";

/**
 * `resolvers` are instances of the classes. Without them the schema can be printed, but not run.
 * `added` are the instances that a program brings to the library.
 */
export function createSchema(
  classes: NonEmptyArray<ClassType>,
  resolvers: readonly object[] = [],
  added: readonly object[] = [],
  warn: (message: string) => void = () => {},
): GraphQLSchema {
  const byClass = new Map<unknown, object>(
    [...resolvers, ...added].map((resolver) => [resolver.constructor, resolver]),
  );
  const addedClasses = added.map((resolver) => resolver.constructor as ClassType);
  checkAdded(classes, addedClasses);
  const config = buildSchemaSync({
    resolvers: [...classes, ...addedClasses],
    container: { get: (type: unknown) => byClass.get(type) },
    authChecker,
    directives: [...specifiedDirectives, authorizedDirective, recentSigninDirective],
    // The check runs an introspection query at every start. Apollo validates the schema anyway.
    skipCheck: true,
  }).toConfig();
  if (config.query) config.query.description = "What can be read. All but `signinOptions` need a session.";
  if (config.mutation)
    config.mutation.description = "Signing up, in and out, and every change to an account.";
  const roots = [config.query, config.mutation].filter(isObjectType);
  const people = config.types.filter(({ name }) => PEOPLE.includes(name)).filter(isObjectType);
  const warnings = [...claimTypeNames(config.types), ...[...roots, ...people].flatMap(claimFieldNames)];
  const schema = new GraphQLSchema({ ...config, types: [...config.types, errorCodeType] });
  for (const warning of [...warnings, ...addNameFields(schema)]) warn(warning);
  return schema;
}

/** TypeGraphQL would silently skip what is no resolver, and let a field replace one of the same name. */
function checkAdded(classes: readonly ClassType[], added: readonly ClassType[]): void {
  const { queries, mutations, resolverClasses } = getMetadataStorage();
  if (!added.every((type) => resolverClasses.some(({ target }) => target === type))) {
    throw new StartupError("`resolvers` must return instances of classes that are marked @Resolver().");
  }
  const used = new Set<unknown>([...classes, ...added]);
  for (const fields of [queries, mutations]) {
    const names = fields.filter(({ target }) => used.has(target)).map(({ schemaName }) => schemaName);
    const taken = names.find((name, index) => names.indexOf(name) !== index);
    if (taken) throw new StartupError(`The schema has a field named ${taken} already. Rename yours.`);
  }
}
