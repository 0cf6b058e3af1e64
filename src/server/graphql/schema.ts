import { GraphQLSchema, isObjectType, specifiedDirectives } from "graphql";
import type { ClassType, NonEmptyArray } from "type-graphql";
import { authorizedDirective, recentSigninDirective } from "../../api/authorization.js";
import { StartupError } from "../../base/errors/startup-error.js";
import type { Viewers } from "../../core/sessions/viewer.js";
import { addedFieldsOf, keepToDirectory, runAsNewSession } from "./added-fields.js";
import { checkAddedResolvers, checkAddedTypes } from "./check-added.js";
import { claimFieldNames, claimTypeNames } from "./claim-names.js";
import { Declarations } from "./declarations.js";
import { errorCodeType } from "./error-code-type.js";
import { guardFields } from "./guard-fields.js";
import { addNameFields, PEOPLE } from "./name-fields.js";

/**
 * `resolvers` are instances of the classes. Without them and `viewers` the schema can be printed, but not run.
 * `added` are the instances that a program brings to the library.
 */
export function createSchema(
  classes: NonEmptyArray<ClassType>,
  resolvers: readonly object[] = [],
  added: readonly object[] = [],
  warn: (message: string) => void = () => {},
  viewers?: Viewers,
): GraphQLSchema {
  if (!Array.isArray(added)) throw new StartupError("`resolvers` must return an array, and cannot be async.");
  const byClass = new Map<unknown, object>(
    [...resolvers, ...added].map((resolver) => [resolver.constructor, resolver]),
  );
  const declared = new Declarations(
    classes,
    added.map((resolver) => resolver.constructor as ClassType),
  );
  const warnings = checkAddedResolvers(declared);
  const built = declared.build({
    container: { get: (type: unknown) => byClass.get(type) },
    directives: [...specifiedDirectives, authorizedDirective, recentSigninDirective],
    // The check runs an introspection query at every start. Apollo validates the schema anyway.
    skipCheck: true,
  });
  warnings.push(...checkAddedTypes(built, declared));

  // Each step wraps the resolvers of the one before, so a request passes them from the last to the first.
  const addedFields = addedFieldsOf(built, declared);
  keepToDirectory(built, addedFields);
  guardFields(built, declared);
  if (viewers) runAsNewSession(built, addedFields, viewers);

  const config = built.toConfig();
  if (config.query) config.query.description = "What can be read. All but `signinOptions` need a session.";
  if (config.mutation)
    config.mutation.description = "Signing up, in and out, and every change to an account.";
  const roots = [config.query, config.mutation].filter(isObjectType);
  const people = config.types.filter(({ name }) => PEOPLE.includes(name)).filter(isObjectType);
  warnings.push(...claimTypeNames(config.types), ...[...roots, ...people].flatMap(claimFieldNames));
  const schema = new GraphQLSchema({ ...config, types: [...config.types, errorCodeType] });
  for (const warning of [...warnings, ...addNameFields(schema)]) warn(warning);
  return schema;
}
