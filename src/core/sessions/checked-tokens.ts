import { hash } from "node:crypto";

/** Of a token's SHA-256. The bytes after these choose its row. */
const KEPT_BYTES = 16;
const PLACES_IN_ROW = 4;
/** With these, the table has a million places, and takes 16 MB. */
const ROWS = 2 ** 18;

/**
 * Remembers which tokens have passed a check, by their digests. The table is one block outside V8's heap, so
 * its size is fixed and the garbage collector never walks it. A token that loses its place is checked again.
 */
export class CheckedTokens {
  private readonly table: Buffer;

  constructor(
    private readonly check: (token: string) => boolean,
    private readonly rows: number = ROWS,
  ) {
    this.table = Buffer.alloc(rows * PLACES_IN_ROW * KEPT_BYTES);
  }

  passes(token: string): boolean {
    // As a string, because making a Buffer takes as long as hashing.
    const digest = hash("sha256", token, "binary");
    const byte = (index: number): number => digest.charCodeAt(KEPT_BYTES + index);
    const row = ((byte(0) << 16) | (byte(1) << 8) | byte(2)) % this.rows;
    const start = row * PLACES_IN_ROW * KEPT_BYTES;
    const end = start + PLACES_IN_ROW * KEPT_BYTES;
    for (let place = start; place < end; place += KEPT_BYTES) if (this.holds(place, digest)) return true;
    if (!this.check(token)) return false;
    // The newest comes first, and the oldest drops out.
    this.table.copyWithin(start + KEPT_BYTES, start, end - KEPT_BYTES);
    this.table.write(digest, start, KEPT_BYTES, "binary");
    return true;
  }

  private holds(place: number, digest: string): boolean {
    for (let index = 0; index < KEPT_BYTES; index++) {
      if (this.table[place + index] !== digest.charCodeAt(index)) return false;
    }
    return true;
  }
}
