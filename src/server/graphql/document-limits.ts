import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  GraphQLError,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isListType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  parse,
  type SelectionSetNode,
  valueFromASTUntyped,
} from "graphql";
import { ApiError } from "../../base/errors/api-errors.js";
import { ErrorCode } from "../../base/errors/error-code.js";
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from "../../base/input/page-size.js";

/** Fields and fragments are counted wherever they are used. docs/reference/security.md states these. */
const LIMITS = {
  tokens: { max: 5000, en: "tokens", ja: "トークン数" },
  depth: { max: 20, en: "levels of depth", ja: "深さ" },
  aliases: { max: 100, en: "aliases", ja: "エイリアス数" },
  // Validation compares fragments, and fields of one name, in pairs.
  fragments: { max: 100, en: "uses of fragments", ja: "フラグメントの使用回数" },
  repeats: { max: 50, en: "repeats of one field", ja: "同じフィールドの繰り返し" },
  cost: { max: 5000, en: "points of cost", ja: "コスト" },
  references: { max: 1000, en: "references to entities", ja: "エンティティへの参照の数" },
} as const;

type Measure = keyof typeof LIMITS;
type Variables = Readonly<Record<string, unknown>>;

/** On top of its fields, a page costs a query of its own. */
const PAGE_COST = 100;
/** Introspection returns lists without a page size. */
const SCHEMA_WEIGHT = 10;
/** So the most references that a request may have weigh as much as the largest page. */
const REFERENCES_PER_WEIGHT = LIMITS.references.max / MAX_PAGE_SIZE;

/** In a field's `extensions.kagibanMetering`. */
export interface Metering {
  /** In place of 1. */
  cost?: number;
  /** The field resolves its argument `representations` to objects of this type. */
  referencesTo?: string;
}

class TooComplexError extends ApiError {
  constructor(measure: Measure) {
    const { max, en, ja } = LIMITS[measure];
    super(ErrorCode.QUERY_TOO_COMPLEX, {
      en: `The document has more than ${max} ${en}.`,
      ja: `クエリの${ja}が上限（${max}）を超えています。`,
    });
  }
}

/**
 * Runs before validation, which is itself costly for some documents. Variables are not known yet,
 * so a page size that comes from one counts as 1. Syntax errors are left for Apollo to report.
 */
export function checkSource(schema: GraphQLSchema, source: string): void {
  let document: DocumentNode;
  try {
    document = parse(source, { maxTokens: LIMITS.tokens.max, noLocation: true });
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw new TooComplexError("depth");
    if (error.message.endsWith("Parsing aborted.")) throw new TooComplexError("tokens");
    return;
  }
  const meter = new Meter(schema, document, undefined);
  for (const definition of document.definitions) {
    if (definition.kind === Kind.OPERATION_DEFINITION) meter.addOperation(definition);
  }
  meter.addUnusedFragments();
}

/** Counts again, with the page sizes that the variables give. */
export function checkOperation(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  variables: Variables,
): void {
  new Meter(schema, document, variables).addOperation(operation);
}

/** A place in the answer. */
interface Place {
  type: GraphQLNamedType | null | undefined;
  path: string;
  depth: number;
  /** How often a field here is resolved. */
  weight: number;
  openFragments: readonly string[];
}

/** Walks a document that may be invalid, and throws at the first limit, so its own work is bounded. */
class Meter {
  private readonly fragments: FragmentDefinitionNode[];
  private readonly usedFragments = new Set<FragmentDefinitionNode>();
  private readonly totals = new Map<string, number>();
  private roots = 0;

  constructor(
    private readonly schema: GraphQLSchema,
    document: DocumentNode,
    private readonly variables: Variables | undefined,
  ) {
    this.fragments = document.definitions.filter(
      (definition) => definition.kind === Kind.FRAGMENT_DEFINITION,
    );
  }

  addOperation(operation: OperationDefinitionNode): void {
    this.addRoot(operation.selectionSet, this.schema.getRootType(operation.operation));
  }

  /** They make a document invalid, but validation reads them first. */
  addUnusedFragments(): void {
    for (const fragment of this.fragments.filter((candidate) => !this.usedFragments.has(candidate))) {
      this.count("fragments");
      this.addRoot(fragment.selectionSet, undefined);
    }
  }

  private addRoot(selectionSet: SelectionSetNode, type: Place["type"]): void {
    this.addSelections(selectionSet, {
      type,
      path: String(this.roots++),
      depth: 1,
      weight: 1,
      openFragments: [],
    });
  }

  private addSelections({ selections }: SelectionSetNode, place: Place): void {
    for (const selection of selections) {
      if (selection.kind === Kind.FIELD) {
        this.addField(selection, place);
        continue;
      }
      this.count("fragments");
      if (selection.kind === Kind.INLINE_FRAGMENT) this.addSelections(selection.selectionSet, place);
      else this.addSpread(selection.name.value, place);
    }
  }

  private addSpread(name: string, place: Place): void {
    // Of fragments with one name, GraphQL uses the last. Validation refuses that, and cycles.
    const fragment = this.fragments.findLast((candidate) => candidate.name.value === name);
    if (!fragment || place.openFragments.includes(name)) return;
    this.usedFragments.add(fragment);
    this.addSelections(fragment.selectionSet, { ...place, openFragments: [...place.openFragments, name] });
  }

  private addField(node: FieldNode, place: Place): void {
    const path = `${place.path}.${(node.alias ?? node.name).value}`;
    if (place.depth > LIMITS.depth.max) throw new TooComplexError("depth");
    if (node.alias) this.count("aliases");
    this.count("repeats", 1, path);
    const field = isObjectType(place.type) ? place.type.getFields()[node.name.value] : undefined;
    const { cost = 1, referencesTo }: Metering = field?.extensions.kagibanMetering ?? {};
    this.count("cost", cost * place.weight);
    if (!node.selectionSet) return;

    const isRootList = place.depth === 1 && isListType(getNullableType(field?.type));
    let pageSize = isRootList ? DEFAULT_PAGE_SIZE : this.pageSize(node, field);
    if (referencesTo) pageSize = Math.ceil(this.countReferences(node) / REFERENCES_PER_WEIGHT);
    if (pageSize) this.count("cost", PAGE_COST * place.weight);
    this.addSelections(node.selectionSet, {
      type: referencesTo ? this.schema.getType(referencesTo) : getNamedType(field?.type),
      path,
      depth: place.depth + 1,
      weight: place.weight * (node.name.value === "__schema" ? SCHEMA_WEIGHT : (pageSize ?? 1)),
      openFragments: place.openFragments,
    });
  }

  /** The total is the document's, so aliases share it. */
  private countReferences(node: FieldNode): number {
    const given = node.arguments?.find(({ name }) => name.value === "representations")?.value;
    const references = given && valueFromASTUntyped(given, this.variables);
    const amount = Array.isArray(references) ? Math.max(references.length, 1) : 1;
    this.count("references", amount);
    return amount;
  }

  private pageSize(node: FieldNode, field: GraphQLField<unknown, unknown> | undefined): number | undefined {
    const parameter = field?.args.find(({ name }) => name === "first");
    if (!parameter) return undefined;
    const given = node.arguments?.find(({ name }) => name.value === "first")?.value;
    if (given?.kind === Kind.VARIABLE && !this.variables) return 1;
    const size = (given && valueFromASTUntyped(given, this.variables)) ?? parameter.defaultValue;
    // A size out of range is the resolver's to refuse, with a clearer message.
    return typeof size === "number" ? Math.min(Math.max(size, 1), MAX_PAGE_SIZE) : 1;
  }

  private count(measure: Measure, amount = 1, key: string = measure): void {
    const total = (this.totals.get(key) ?? 0) + amount;
    if (total > LIMITS[measure].max) throw new TooComplexError(measure);
    this.totals.set(key, total);
  }
}
