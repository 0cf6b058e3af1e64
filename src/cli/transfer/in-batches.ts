import { type RawBuilder, sql } from "kysely";
import type { Database } from "../../platform/storage/database/tables.js";

const BATCH_ROWS = 2000;

/** A query's rows through a cursor, which sees one moment of the database however long it is read. */
export async function* inBatches<Row>(
  transaction: Database,
  query: RawBuilder<Row>,
  size = BATCH_ROWS,
): AsyncGenerator<Row[]> {
  await sql`declare batches no scroll cursor for ${query}`.execute(transaction);
  for (;;) {
    const { rows } = await sql<Row>`fetch ${sql.lit(size)} from batches`.execute(transaction);
    if (rows.length === 0) break;
    yield rows;
  }
  await sql`close batches`.execute(transaction);
}
