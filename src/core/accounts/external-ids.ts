import DataLoader from "dataloader";
import type { Database, ExternalIdsTable } from "../../platform/storage/database/tables.js";

type Column = keyof ExternalIdsTable;
type Loader = DataLoader<string, string | null>;

/** The ids that imported users had in the system that they came from. Lookups in flight share a query. */
export class ExternalIds {
  private readonly byUser: Loader;
  private readonly byExternalId: Loader;

  constructor(database: Database) {
    this.byUser = createLoader(database, "userId", "externalId");
    this.byExternalId = createLoader(database, "externalId", "userId");
  }

  of(userId: string): Promise<string | null> {
    return this.byUser.load(userId);
  }

  /** `externalId` must hold no NUL, which would fail the batch of other requests. */
  ownerOf(externalId: string): Promise<string | null> {
    return this.byExternalId.load(externalId);
  }
}

function createLoader(database: Database, given: Column, wanted: Column): Loader {
  return new DataLoader(
    async (keys) => {
      const rows = await database
        .selectFrom("kagibanExternalIds")
        .selectAll()
        .where(given, "in", keys)
        .execute();
      const found = new Map(rows.map((row) => [row[given], row[wanted]]));
      return keys.map((key) => found.get(key) ?? null);
    },
    { cache: false, maxBatchSize: 1000, batchScheduleFn: (dispatch) => setImmediate(dispatch) },
  );
}
