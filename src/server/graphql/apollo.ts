import { ApolloServer, type ApolloServerOptions, type ApolloServerPlugin } from "@apollo/server";
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";
import { ApolloServerPluginLandingPageLocalDefault } from "@apollo/server/plugin/landingPage/default";
import type { DocumentNode, GraphQLSchema } from "graphql";
import { LRUCache } from "lru-cache";
import type { Context } from "../../api/context.js";
import type { Language, Translated } from "../../base/language/language.js";
import type { Settings } from "../../base/settings/settings.js";
import { FIRST_MUTATION } from "./first-mutation.js";
import { formatError } from "./format-error.js";
import type { KnownQueries } from "./known-queries.js";
import { operationPlugin, soleOperationPlugin } from "./operation-plugin.js";
import { createPersistedQueryStore, type TextCache } from "./persisted-queries.js";

/** Of source text. A parsed document can take a hundred times its length. */
const MAX_CACHED_CHARACTERS = 100_000;

const ignore = (): void => {};

/** What the servers of all languages have in common. */
interface Shared {
  schema: GraphQLSchema;
  settings: Settings;
  plugins: readonly ApolloServerPlugin<Context>[];
  known: KnownQueries | undefined;
  persistedQueries: TextCache;
}

/** An Apollo Server for each language: `formatError` is not told of the request. */
export async function startApollos(
  schema: GraphQLSchema,
  settings: Settings,
  plugins: Shared["plugins"],
  known: Shared["known"],
): Promise<Translated<ApolloServer<Context>>> {
  const shared = { schema, settings, plugins, known, persistedQueries: createPersistedQueryStore() };
  const en = await startApollo("en", shared);
  return { en, ja: await startApollo("ja", shared, en.cache) };
}

async function startApollo(
  language: Language,
  { schema, settings, plugins, known, persistedQueries }: Shared,
  cacheForPlugins?: TextCache,
): Promise<ApolloServer<Context>> {
  const apollo = new ApolloServer<Context>({
    schema,
    introspection: settings.INTROSPECTION,
    hideSchemaDetailsFromClientErrors: !settings.INTROSPECTION,
    // A POST must be JSON, and a GET that a link could cause loses its cookies: see http/passive-get.ts.
    csrfPrevention: false,
    allowBatchedHttpRequests: false,
    persistedQueries: { cache: persistedQueries },
    cache: cacheForPlugins,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    documentStore: createDocumentStore(),
    // Apollo's messages quote errors. The operation plugin reports the same failures safely.
    logger: { debug: ignore, info: ignore, warn: ignore, error: ignore },
    formatError: (place, error) => formatError(place, error, language),
    plugins: [
      known ? soleOperationPlugin(known) : operationPlugin,
      ...plugins,
      // Cache control wraps every field's resolver, and no answer here may be cached.
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ...(settings.isProduction ? [] : [createSandbox()]),
    ],
  });
  await apollo.start();
  return apollo;
}

/** With this mark, Apollo lets a program's own landing page take its place. */
function createSandbox(): ApolloServerPlugin<Context> {
  const options = { document: FIRST_MUTATION, embed: { runTelemetry: false } };
  return Object.assign(ApolloServerPluginLandingPageLocalDefault(options), {
    __internal_installed_implicitly__: true,
  });
}

function createDocumentStore(): ApolloServerOptions<Context>["documentStore"] {
  const documents = new LRUCache<string, DocumentNode>({
    maxSize: MAX_CACHED_CHARACTERS,
    sizeCalculation: (document, key) => key.length + (document.loc?.source.body.length ?? 0),
  });
  return {
    get: async (key) => documents.get(key),
    set: async (key, document) => void documents.set(key, document),
    delete: async (key) => documents.delete(key),
  };
}
