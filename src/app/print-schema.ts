import { Kysely, PostgresDialect } from "kysely";
import { UsageError } from "../base/errors/startup-error.js";
import { createSchema } from "../server/graphql/schema.js";
import { RESOLVER_CLASSES } from "./features.js";
import type { KagibanOptions } from "./options.js";

/**
 * The SDL of Kagiban with your resolvers. With `subgraph`, it is what `_service` gives a gateway.
 * It reads no setting, opens no store and writes no file.
 */
export async function printKagibanSchema<Tables = unknown>(
  options: KagibanOptions<Tables> = {},
  { subgraph = false }: { subgraph?: boolean } = {},
): Promise<string> {
  const pool = (): Promise<never> =>
    Promise.reject(new UsageError("There is no database while printKagibanSchema runs."));
  const added = options.resolvers?.(new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) }));
  const schema = createSchema(RESOLVER_CLASSES, [], added);
  if (subgraph) return (await import("../server/graphql/federation/subgraph-sdl.js")).printSubgraph(schema);
  return (await import("@graphql-tools/utils")).printSchemaWithDirectives(schema);
}
