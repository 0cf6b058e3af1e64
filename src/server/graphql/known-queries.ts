import type { GraphQLRequest } from "@apollo/server";
import {
  type DocumentNode,
  execute,
  type FieldNode,
  type FormattedExecutionResult,
  type GraphQLSchema,
  getArgumentValues,
  Kind,
  type OperationDefinitionNode,
  OperationTypeNode,
  visit,
} from "graphql";
import { LRUCache } from "lru-cache";
import type { Context, Report } from "../../api/context.js";
import { checkVariables, formatResult, reportOf } from "./operation.js";
import { type Fragments, type Plan, planOf } from "./query-plan.js";

const MAX_QUERIES = 200;
/** Of source text. A parsed document can take a hundred times its length. */
const MAX_CHARACTERS = 100_000;

type Variables = GraphQLRequest["variables"];

/** What a root field's resolver gave. As the root value, it lets graphql-js go on without a second call. */
class Resolved {
  constructor(readonly outcome: Promise<unknown>) {}
}

/** Queries that Apollo has parsed and validated. They run without it when they come again. */
export class KnownQueries {
  private readonly bySource = new LRUCache<string, KnownQuery>({
    max: MAX_QUERIES,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: (_, source) => source.length,
  });

  constructor(private readonly schema: GraphQLSchema) {
    for (const field of Object.values(schema.getQueryType()?.getFields() ?? {})) {
      const { resolve } = field;
      if (!resolve) continue;
      field.resolve = (root, args, context, info) =>
        root instanceof Resolved ? root.outcome : resolve(root, args, context, info);
    }
  }

  /** Takes only a query that is its document's one operation. */
  learn(source: string, document: DocumentNode, operation: OperationDefinitionNode): void {
    const isSole = document.definitions.every(
      (each) => each === operation || each.kind === Kind.FRAGMENT_DEFINITION,
    );
    if (operation.operation !== OperationTypeNode.QUERY || !isSole) return;
    if (source.length > MAX_CHARACTERS || this.bySource.has(source)) return;
    this.bySource.set(source, new KnownQuery(this.schema, document, operation));
  }

  find(source: string, operationName: string | null | undefined): KnownQuery | undefined {
    const known = this.bySource.get(source);
    const name = known?.operation.name?.value;
    return (operationName ?? name) === name ? known : undefined;
  }
}

class KnownQuery {
  private readonly fragments: Fragments = Object.create(null);
  private readonly plan: Plan | undefined;
  private readonly report: Report;
  /** Fields such as `user` read the viewer together with others, and would only gain a query from reading ahead. */
  readonly readsAccount: boolean;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly document: DocumentNode,
    readonly operation: OperationDefinitionNode,
  ) {
    let hasDirectives = false;
    visit(document, {
      FragmentDefinition: (fragment) =>
        void Object.assign(this.fragments, { [fragment.name.value]: fragment }),
      Directive() {
        hasDirectives = true;
      },
    });
    this.plan = hasDirectives ? undefined : planOf(schema, operation, this.fragments);
    this.report = reportOf(operation);
    this.readsAccount = this.report.field === "account";
  }

  /** The answer's JSON. Undefined if nothing ran because of the variables, which are then Apollo's to refuse. */
  run(variables: Variables, context: Context): Promise<string> | undefined {
    const { schema, document, operation, plan } = this;
    let coerced: Record<string, unknown>;
    let args: Record<string, unknown> | undefined;
    try {
      coerced = checkVariables(schema, document, operation, variables);
      args =
        plan &&
        (plan.field.args.length > 0
          ? getArgumentValues(plan.field, plan.nodes[0] as FieldNode, coerced)
          : {});
    } catch {
      return undefined;
    }
    Object.assign(context.report, this.report);
    if (!plan || !args) return this.execute(variables, context);

    const outcome = this.resolve(plan, args, coerced, context);
    // Every error, and every value that is not plain, is left to graphql-js.
    const handOver = (): Promise<string> => this.execute(variables, context, new Resolved(outcome));
    return outcome.then((value) => tryToWrite(plan, value) ?? handOver(), handOver);
  }

  private resolve(
    { key, parentType, field, nodes }: Plan,
    args: Record<string, unknown>,
    variableValues: Record<string, unknown>,
    context: Context,
  ): Promise<unknown> {
    const info = {
      fieldName: field.name,
      fieldNodes: nodes,
      returnType: field.type,
      parentType,
      path: { prev: undefined, key, typename: parentType.name },
      schema: this.schema,
      fragments: this.fragments,
      rootValue: undefined,
      operation: this.operation,
      variableValues,
    };
    try {
      return Promise.resolve(field.resolve?.(undefined, args, context, info));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  private async execute(
    variableValues: Variables,
    contextValue: Context,
    rootValue?: Resolved,
  ): Promise<string> {
    const { schema, document } = this;
    const result = await execute({ schema, document, variableValues, contextValue, rootValue });
    return spellResult(formatResult(result, contextValue));
  }
}

function tryToWrite({ key, write }: Plan, value: unknown): string | undefined {
  try {
    const written = write(value);
    // The key is a GraphQL name, which has nothing to escape.
    return written && `{"data":{"${key}":${written}}}\n`;
  } catch {
    return undefined;
  }
}

/** As Apollo spells it. */
export function spellResult({ errors, data }: FormattedExecutionResult): string {
  return `${JSON.stringify({ errors, data })}\n`;
}
