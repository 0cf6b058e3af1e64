import {
  defaultFieldResolver,
  type FieldDefinitionNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  isObjectType,
  type ObjectTypeDefinitionNode,
  parse,
} from "graphql";
import { checkOf, type Rule } from "../../api/authorization.js";
import type { Context } from "../../api/context.js";
import { classOf, type Declarations, type Handler, lineageOf, type Target } from "./declarations.js";

export type Field = GraphQLField<unknown, Context>;

/**
 * Puts `@Authorized` and `@RecentSignin` in front of each field that they apply to, and marks the field in the
 * schema, so that the two cannot disagree. TypeGraphQL's own check would keep one rule a field, and none for
 * `simpleResolvers` or for the fields that a guarded class inherits. A field with no rule is left as it is.
 */
export function guardFields(schema: GraphQLSchema, declared: Declarations): void {
  for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
    for (const field of Object.values(type.getFields())) {
      const rules = rulesOfField(type, field.name, declared);
      if (rules.length > 0) guard(field, rules, type === schema.getMutationType());
    }
  }
}

function guard(field: Field, rules: readonly Rule[], isMutation: boolean): void {
  const check = checkOf(rules, isMutation);
  const { resolve = defaultFieldResolver } = field;
  field.resolve = async (root, args, context, info) => {
    await check(context);
    return resolve(root, args, context, info);
  };
  field.astNode = markedNodeOf(field, rules);
}

function rulesOfField(type: GraphQLObjectType, name: string, declared: Declarations): Rule[] {
  const ofHandler = ({ target, methodName }: Handler): Rule[] =>
    declared.heirsOf(target).flatMap((heir) => rulesOfMember(heir, target, methodName, declared));
  const typeClass = classOf(type);
  if (!typeClass) {
    const handlers = { Query: declared.queries, Mutation: declared.mutations }[type.name] ?? [];
    // Where a subclass declares a field again, it comes later, and wins.
    const handler = handlers.findLast(({ schemaName }) => schemaName === name);
    return handler ? ofHandler(handler) : [];
  }

  const interfaces = interfacesOf(typeClass, declared);
  const owners = [...lineageOf(typeClass), ...interfaces];
  const properties = declared.all.fields.filter(
    ({ target, schemaName }) => schemaName === name && owners.includes(target),
  );
  const ofProperties = [typeClass, ...interfaces].flatMap((heir) => {
    const property = properties.findLast(({ target }) => lineageOf(heir).includes(target));
    return rulesOfMember(heir, property?.target, property?.name, declared);
  });
  // TypeGraphQL also gives a field to the method that is named as its property is.
  const handlers = declared.fieldResolvers.filter(
    (handler) =>
      (handler.schemaName === name || properties.some((property) => property.name === handler.methodName)) &&
      owners.some((owner) => owner === declared.parentOf(handler)),
  );
  return [...ofProperties, ...handlers.flatMap(ofHandler)];
}

function interfacesOf(target: Target, declared: Declarations): Target[] {
  const lineage = lineageOf(target);
  return [...declared.all.objectTypes, ...declared.all.interfaceTypes]
    .filter((type) => lineage.includes(type.target))
    .flatMap(({ interfaceClasses = [] }) => interfaceClasses)
    .flatMap((implemented) => [implemented, ...interfacesOf(implemented, declared)]);
}

/** The rules of `heir` and its base classes, and those of its member, which `declarer` made a field. */
function rulesOfMember(
  heir: Target,
  declarer: Target | undefined,
  member: string | undefined,
  { all }: Declarations,
): Rule[] {
  const lineage = lineageOf(heir);
  const sinceDeclared = declarer ? lineage.slice(0, lineage.indexOf(declarer) + 1) : [];
  const ofMember: Rule[] = all.authorizedFields.filter(
    ({ target, fieldName }) => fieldName === member && sinceDeclared.includes(target),
  );
  // On a class, TypeGraphQL's own `@Authorized` keeps its meaning: a default for the members that have none.
  const takesDefault = ofMember.every(({ kind }) => kind === "recent");
  const ofClasses = all.authorizedResolver.filter((rule) =>
    "kind" in rule ? lineage.includes(rule.target) : takesDefault && rule.target === declarer,
  );
  return [...ofClasses, ...ofMember];
}

function markedNodeOf({ name, type, astNode }: Field, rules: readonly Rule[]): FieldDefinitionNode {
  const byRole = rules
    .filter(({ roles }) => roles.length > 0)
    .map(({ roles }) => `@Authorized(roles: ${JSON.stringify(roles.map(String))})`);
  const marks = byRole.length > 0 ? [...new Set(byRole)] : ["@Authorized"];
  if (rules.some(({ kind }) => kind === "recent")) marks.push("@RecentSignin");
  const { definitions } = parse(`type T { ${name}: ${type} ${marks.join(" ")} }`, { noLocation: true });
  const marked = (definitions[0] as ObjectTypeDefinitionNode).fields?.[0] as FieldDefinitionNode;
  return { ...marked, directives: [...(marked.directives ?? []), ...(astNode?.directives ?? [])] };
}
