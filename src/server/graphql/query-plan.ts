// A plan is data: the fields that a query reads, in the order of its answer. No code is generated from it.

import {
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  type OperationDefinitionNode,
} from "graphql";
import { collectFields, collectSubfields } from "graphql/execution/collectFields.js";

/** Fragments can make a short document name thousands. */
const MAX_FIELDS = 100;

/** Gives a value's JSON. It gives undefined, or throws, wherever graphql-js would do more than copy the value. */
type Writer = (value: unknown) => string | undefined;

/** A resolver that needs only the parent, and has no effects. Its field says so by naming it in `extensions.kagibanRead`. */
type Read = (parent: unknown) => unknown;

export type Fragments = Record<string, FragmentDefinitionNode>;

/** For a query with one root field, below which every field is a property of its parent. */
export interface Plan {
  key: string;
  parentType: GraphQLObjectType;
  field: GraphQLField<unknown, unknown>;
  nodes: readonly FieldNode[];
  write: Writer;
}

/** The operation must be valid, and have no `@skip` or `@include`. Undefined if it is not of the kind that has a plan. */
export function planOf(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  fragments: Fragments,
): Plan | undefined {
  let fieldsLeft = MAX_FIELDS;

  function writerOf(type: GraphQLOutputType, nodes: readonly FieldNode[]): Writer | undefined {
    const isRequired = isNonNullType(type);
    const write = presentWriterOf(isRequired ? type.ofType : type, nodes);
    if (!write) return undefined;
    return (value) => {
      if (value === null || value === undefined) return isRequired ? undefined : "null";
      return isPlainValue(value) ? write(value) : undefined;
    };
  }

  function presentWriterOf(type: GraphQLOutputType, nodes: readonly FieldNode[]): Writer | undefined {
    if (isLeafType(type)) {
      return (value) => {
        const serialized = type.serialize(value);
        return serialized === null || !isPlainValue(serialized) ? undefined : JSON.stringify(serialized);
      };
    }
    if (isListType(type)) {
      const writeItem = writerOf(type.ofType, nodes);
      return writeItem && ((value) => (Array.isArray(value) ? writeList(value, writeItem) : undefined));
    }
    if (!isObjectType(type) || type.isTypeOf) return undefined;

    const members: Member[] = [];
    for (const [key, fieldNodes] of collectSubfields(schema, fragments, {}, type, nodes)) {
      const write = --fieldsLeft >= 0 && memberWriterOf(type, fieldNodes);
      if (!write) return undefined;
      members.push({ lead: `${members.length > 0 ? "," : ""}${JSON.stringify(key)}:`, write });
    }
    return (value) => (typeof value === "object" ? writeObject(value, members) : undefined);
  }

  /** The writer takes the parent. */
  function memberWriterOf(parentType: GraphQLObjectType, nodes: readonly FieldNode[]): Writer | undefined {
    const name = nameOf(nodes);
    if (name === "__typename") return () => `"${parentType.name}"`;
    const field = parentType.getFields()[name];
    const write = field?.args.length === 0 && writerOf(field.type, nodes);
    if (!write) return undefined;
    if (!field.resolve) return (parent) => write((parent as Record<string, unknown>)[name]);
    // A resolver that has been wrapped since, as by a guard, is more than a read.
    if (field.extensions.kagibanRead !== field.resolve) return undefined;
    const read = field.resolve as Read;
    return (parent) => write(read(parent));
  }

  const parentType = schema.getQueryType() as GraphQLObjectType;
  const [sole, other] = collectFields(schema, fragments, {}, parentType, operation.selectionSet);
  if (!sole || other) return undefined;
  const [key, nodes] = sole;
  const field = parentType.getFields()[nameOf(nodes)];
  const write = field?.resolve && writerOf(field.type, nodes);
  return write && { key, parentType, field, nodes, write };
}

interface Member {
  lead: string;
  write: Writer;
}

const nameOf = (nodes: readonly FieldNode[]): string => (nodes[0] as FieldNode).name.value;

/** graphql-js calls a function, waits for a promise, and throws an error. */
function isPlainValue(value: unknown): boolean {
  if (typeof value !== "object") return typeof value !== "function";
  return !(value instanceof Error) && typeof (value as { then?: unknown }).then !== "function";
}

function writeObject(parent: unknown, members: readonly Member[]): string | undefined {
  let text = "{";
  for (const { lead, write } of members) {
    const written = write(parent);
    if (written === undefined) return undefined;
    text += lead + written;
  }
  return `${text}}`;
}

function writeList(items: readonly unknown[], write: Writer): string | undefined {
  const written = Array.from(items, write);
  return written.includes(undefined) ? undefined : `[${written.join()}]`;
}
