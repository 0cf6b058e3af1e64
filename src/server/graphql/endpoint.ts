import type { IncomingHttpHeaders } from "node:http";
import { type ApolloServer, HeaderMap } from "@apollo/server";
import type { GraphQLSchema } from "graphql";
import { LRUCache } from "lru-cache";
import type { Context, ContextBuilder, Report } from "../../api/context.js";
import type { Caller } from "../../base/caller.js";
import type { Translated } from "../../base/language/language.js";
import type { Settings } from "../../base/settings/settings.js";
import { startApollo } from "./apollo.js";
import { checkSource } from "./document-limits.js";
import { beforeExecution, reportErrors } from "./operation-plugin.js";
import { answerTypeFor, isPlainOperation } from "./plain-post.js";

const MAX_CHECKED_SOURCES = 1000;
const MAX_CHECKED_CHARACTERS = 1_000_000;

const HEADERS_FOR_APOLLO = ["accept", "content-type", "apollo-require-preflight", "x-apollo-operation-name"];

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
  ): Promise<GraphQLEndpoint> {
    const [en, ja] = await Promise.all([
      startApollo(schema, "en", settings),
      startApollo(schema, "ja", settings),
    ]);
    return new GraphQLEndpoint(schema, contextOf, { en, ja });
  }

  private constructor(
    private readonly schema: GraphQLSchema,
    private readonly contextOf: ContextBuilder,
    private readonly apollo: Translated<ApolloServer<Context>>,
  ) {}

  /** A well-formed POST of a document that has passed before skips Apollo's HTTP layer, and nothing else. */
  async answer(request: EndpointRequest, caller: Caller, report: Report): Promise<EndpointAnswer> {
    const { method, body, headers } = request;
    const type = answerTypeFor(headers.accept);
    if (method !== "POST" || !type || !isPlainOperation(body) || !this.checkedSources.get(body.query)) {
      return this.answerThroughHttpLayer(request, caller, report);
    }
    const { query, variables, operationName, extensions } = body;
    const contextValue = await this.contextOf(headers, caller, report);
    const response = await this.apollo[caller.language].executeOperation(
      { query, variables: variables ?? undefined, operationName: operationName ?? undefined, extensions },
      { contextValue },
    );
    if (response.body.kind !== "single") throw new Error("graphql 16 has no incremental delivery");
    const { errors, data } = response.body.singleResult;
    return {
      status: response.http.status ?? 200,
      headers: ["content-type", type],
      body: `${JSON.stringify({ errors, data })}\n`,
    };
  }

  private async answerThroughHttpLayer(
    request: EndpointRequest,
    caller: Caller,
    report: Report,
  ): Promise<EndpointAnswer> {
    const headers = new HeaderMap();
    for (const name of HEADERS_FOR_APOLLO) {
      const value = request.headers[name];
      if (value) headers.set(name, String(value));
    }

    const response = await this.apollo[caller.language].executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method: request.method, search: request.search, body: request.body, headers },
      context: () => {
        // Apollo has no hook that can refuse a document between parsing and validating it.
        this.checkDocument(request, report);
        return this.contextOf(request.headers, caller, report);
      },
    });
    if (response.body.kind !== "complete") throw new Error("graphql 16 has no incremental delivery");
    const answerHeaders: string[] = [];
    for (const [name, value] of response.headers) answerHeaders.push(name, value);
    return { status: response.status ?? 200, headers: answerHeaders, body: response.body.string };
  }

  async stop(): Promise<void> {
    await Promise.all(Object.values(this.apollo).map((apollo) => apollo.stop()));
  }

  private checkDocument({ method, search, body }: EndpointRequest, report: Report): void {
    const source =
      method === "GET" ? new URLSearchParams(search).get("query") : (body as { query?: unknown })?.query;
    if (typeof source !== "string" || source === "" || this.checkedSources.get(source)) return;
    try {
      beforeExecution(() => checkSource(this.schema, source));
    } catch (error) {
      reportErrors(report, [error]);
      throw error;
    }
    this.checkedSources.set(source, true);
  }
}
