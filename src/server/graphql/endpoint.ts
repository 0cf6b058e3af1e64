import type { IncomingHttpHeaders } from "node:http";
import { type ApolloServer, HeaderMap } from "@apollo/server";
import type { GraphQLSchema } from "graphql";
import { LRUCache } from "lru-cache";
import type { Context, ContextBuilder, Report } from "../../api/context.js";
import type { Caller } from "../../base/caller.js";
import { ApiError } from "../../base/errors/api-errors.js";
import { ErrorCode } from "../../base/errors/error-code.js";
import type { Translated } from "../../base/language/language.js";
import type { Logger } from "../../base/logging/logger.js";
import type { Settings } from "../../base/settings/settings.js";
import { startApollos } from "./apollo.js";
import { checkSource } from "./document-limits.js";
import { KnownQueries, spellResult } from "./known-queries.js";
import { beforeExecution, reportErrors } from "./operation.js";
import { checkPersistedQuery } from "./persisted-queries.js";
import { answerTypeFor, isPlainOperation } from "./plain-post.js";
import { adoptPlugin, type ProgramPlugin } from "./program-plugins.js";

const MAX_CHECKED_SOURCES = 1000;
const MAX_CHECKED_CHARACTERS = 1_000_000;

const HEADERS_FOR_APOLLO = ["accept", "content-type"];
/** The web server adds these to every answer, and neither Apollo nor a plugin may contradict it. */
const OWN_HEADERS = ["cache-control", "content-length", "x-request-id"];

const NO_BATCHES = new ApiError(ErrorCode.BAD_REQUEST, {
  en: "Send one operation in each request, not a batch. In Apollo Client, use HttpLink instead of BatchHttpLink.",
  ja: "バッチは使えません。1回のリクエストで1つのオペレーションを送信してください。Apollo Client では BatchHttpLink の代わりに HttpLink を使ってください。",
});

export interface EndpointRequest {
  method: string;
  headers: IncomingHttpHeaders;
  /** The URL's query string. */
  search: string;
  /** Parsed JSON. */
  body: unknown;
}

export interface EndpointAnswer {
  status: number;
  /** Names and values in turn. */
  headers: string[];
  body: string;
}

/** GraphQL over HTTP, for any web server. */
export class GraphQLEndpoint {
  private readonly checkedSources = new LRUCache<string, true>({
    max: MAX_CHECKED_SOURCES,
    maxSize: MAX_CHECKED_CHARACTERS,
    sizeCalculation: (_, source) => source.length + 1,
  });

  static async start(
    schema: GraphQLSchema,
    contextOf: ContextBuilder,
    settings: Settings,
    logger: Logger,
    plugins: readonly ProgramPlugin[] = [],
  ): Promise<GraphQLEndpoint> {
    const adopted = plugins.map((plugin) => adoptPlugin(plugin, logger));
    const known = plugins.length > 0 ? undefined : new KnownQueries(schema);
    const apollo = await startApollos(schema, settings, adopted, known);
    return new GraphQLEndpoint(schema, contextOf, apollo, known);
  }

  private constructor(
    private readonly schema: GraphQLSchema,
    private readonly contextOf: ContextBuilder,
    private readonly apollo: Translated<ApolloServer<Context>>,
    /** None where a program has plugins, which must see every request. */
    private readonly known: KnownQueries | undefined,
  ) {}

  /**
   * A well-formed POST of a document that has passed before skips Apollo's HTTP layer, and a known query skips
   * Apollo. A program's plugins need that layer, to read and set headers.
   */
  async answer(request: EndpointRequest, caller: Caller, report: Report): Promise<EndpointAnswer> {
    const { method, body, headers } = request;
    const type = answerTypeFor(headers.accept);
    if (method !== "POST" || !this.known || !type || !isPlainOperation(body))
      return this.answerThroughHttpLayer(request, caller, report);
    const { query, operationName, extensions } = body;
    const known = this.known.find(query, operationName);
    if (!known && !this.checkedSources.get(query))
      return this.answerThroughHttpLayer(request, caller, report);

    const variables = body.variables ?? undefined;
    const contextValue = await this.contextOf(headers, caller, report, known?.readsAccount);
    const running = known?.run(variables, contextValue);
    if (running) return { status: 200, headers: ["content-type", type], body: await running };
    const response = await this.apollo[caller.language].executeOperation(
      { query, variables, operationName: operationName ?? undefined, extensions },
      { contextValue },
    );
    if (response.body.kind !== "single") throw new Error("graphql 16 has no incremental delivery");
    return {
      status: response.http.status ?? 200,
      headers: ["content-type", type],
      body: spellResult(response.body.singleResult),
    };
  }

  private async answerThroughHttpLayer(
    request: EndpointRequest,
    caller: Caller,
    report: Report,
  ): Promise<EndpointAnswer> {
    const headers = new HeaderMap();
    for (const name of this.known ? HEADERS_FOR_APOLLO : Object.keys(request.headers)) {
      const value = request.headers[name];
      if (value) headers.set(name, String(value));
    }

    const response = await this.apollo[caller.language].executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method: request.method, search: request.search, body: request.body, headers },
      context: () => {
        // Apollo has no hook that can refuse a document between parsing and validating it.
        this.checkRequest(request, report);
        return this.contextOf(request.headers, caller, report);
      },
    });
    if (response.body.kind !== "complete") throw new Error("graphql 16 has no incremental delivery");
    const answerHeaders: string[] = [];
    for (const [name, value] of response.headers) {
      if (!OWN_HEADERS.includes(name)) answerHeaders.push(name, value);
    }
    return { status: response.status ?? 200, headers: answerHeaders, body: response.body.string };
  }

  async stop(): Promise<void> {
    await Promise.all(Object.values(this.apollo).map((apollo) => apollo.stop()));
  }

  /** A persisted query that comes as a hash alone passed this when it came with its document. */
  private checkRequest(request: EndpointRequest, report: Report): void {
    try {
      beforeExecution(() => {
        if (Array.isArray(request.body)) throw NO_BATCHES;
        const { query: source, extensions } = parametersOf(request);
        checkPersistedQuery(extensions?.persistedQuery, source);
        if (typeof source !== "string" || source === "" || this.checkedSources.get(source)) return;
        checkSource(this.schema, source);
        this.checkedSources.set(source, true);
      });
    } catch (error) {
      reportErrors(report, [error]);
      throw error;
    }
  }
}

interface RawOperation {
  query?: unknown;
  extensions?: { persistedQuery?: unknown } | null;
}

/** Apollo refuses what is malformed here: JSON that is broken, and a parameter that comes twice. */
function parametersOf({ method, search, body }: EndpointRequest): RawOperation {
  if (method !== "GET") return body ?? {};
  const parameters = new URLSearchParams(search);
  const query = parameters.get("query");
  try {
    return { query, extensions: JSON.parse(parameters.get("extensions") ?? "null") };
  } catch {
    return { query };
  }
}
