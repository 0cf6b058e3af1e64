import { crc32 } from "node:zlib";
import { type Entry, fromBufferPromise, type ZipFile } from "yauzl";
import { FileError } from "../../file-error.js";

const MAX_PACKED_MB = 50;
const MAX_UNPACKED_MB = 250;
export const MAX_UNPACKED_BYTES = MAX_UNPACKED_MB * 1024 * 1024;
const MAX_PARTS = 10_000;

const USE_CSV = 'Save the sheet as "CSV UTF-8", which has no such limit.';

export const tooLarge = (): FileError =>
  new FileError(`The workbook unpacks to over ${MAX_UNPACKED_MB} MB. ${USE_CSV}`);

export const damaged = (): FileError =>
  new FileError("The workbook or zip archive is damaged or cut short. Save or copy it again.");

/** A zip file in memory, since its index is at its end and it may come from a pipe. */
export class Archive {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(source: AsyncIterable<Buffer>): Promise<Archive> {
    const bytes = await readAll(source);
    try {
      const zip = await fromBufferPromise(bytes, { validateEntrySizes: true });
      if (zip.entryCount > MAX_PARTS) throw new FileError(`The zip archive has over ${MAX_PARTS} files.`);
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
      return new Archive(zip, entries);
    } catch (error) {
      throw error instanceof FileError ? error : damaged();
    }
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  /** The index may lie about sizes, but `read` stops as soon as a part outgrows what the index says. */
  refuseIfTooLarge(): void {
    const size = [...this.entries.values()].reduce((sum, entry) => sum + entry.uncompressedSize, 0);
    if (size > MAX_UNPACKED_BYTES) throw tooLarge();
  }

  async *read(path: string): AsyncGenerator<Buffer> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw damaged();
    if (entry.isEncrypted()) throw new FileError("The zip archive is encrypted. Unpack it first.");
    let checksum = 0;
    try {
      for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
    } catch {
      throw damaged();
    }
    if (checksum !== entry.crc32) throw damaged();
  }
}

async function readAll(source: AsyncIterable<Buffer>): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source) {
    size += chunk.length;
    if (size > MAX_PACKED_MB * 1024 * 1024) {
      throw new FileError(
        `The file is a workbook or a zip archive of over ${MAX_PACKED_MB} MB. ${USE_CSV} Unpack an archive.`,
      );
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
