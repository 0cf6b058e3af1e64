import { isAscii } from "node:buffer";
import { FileError } from "../file-error.js";
import { decode, markedEncoding } from "./encoding.js";
import { firstForeignWord, guessEncoding } from "./guess-encoding.js";
import { lookAhead } from "./look-ahead.js";

export const MAX_ROW_BYTES = 1024 * 1024;

const MARK_SAMPLE_BYTES = 1024;
const GUESS_SAMPLE_BYTES = 256 * 1024;
const LONG_LINE_BYTES = 32 * 1024;
const [LINE_FEED, CARRIAGE_RETURN] = [0x0a, 0x0d];

/** Joins the pieces of long lines. */
export async function* wholeLines(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let rest = "";
  for await (const piece of pieces) {
    const end = piece.lastIndexOf("\n") + 1;
    if (end > 0) yield rest + piece.slice(0, end);
    rest = end > 0 ? piece.slice(end) : rest + piece;
    if (Buffer.byteLength(rest) > MAX_ROW_BYTES) throw lineTooLong();
  }
  if (rest !== "") yield rest;
}

/** The file's text, with `\n` for every line break. A piece is whole lines, or a part of a long one. */
export async function* readPieces(
  source: AsyncIterable<Buffer>,
  givenEncoding: string | undefined,
  notify: (notice: string) => void,
): AsyncGenerator<string> {
  const { head, whole } = await lookAhead(source, MARK_SAMPLE_BYTES);
  const encoding = markedEncoding(Buffer.concat(head).subarray(0, MARK_SAMPLE_BYTES)) ?? givenEncoding;
  const texts = encoding?.startsWith("utf-16")
    ? decodeAll(wholeCharacters(fromUtf16(whole, encoding)), "utf-8")
    : encoding
      ? decodeAll(wholeCharacters(whole), encoding)
      : decodeByGuess(wholeCharacters(whole), notify);
  // Files that were joined have a byte-order mark at the start of each part.
  for await (const text of texts) yield text.replace(/\r\n?/g, "\n").replace(/(?<=^|\n)\ufeff+/g, "");
}

async function* decodeAll(blocks: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<string> {
  for await (const block of blocks) yield decode(block, encoding);
}

async function* decodeByGuess(
  blocks: AsyncIterable<Buffer>,
  notify: (notice: string) => void,
): AsyncGenerator<string> {
  for await (const block of blocks) {
    if (isAscii(block)) {
      yield block.toString();
      continue;
    }
    const { head, whole: rest } = await lookAhead(blocks, GUESS_SAMPLE_BYTES);
    const encoding = guessEncoding(Buffer.concat([block, ...head]));
    const text = decode(block, encoding);
    if (encoding !== "utf-8") {
      notify(`Reading the file as ${encoding}. If "${firstForeignWord(text)}" is garbled, use --encoding.`);
    }
    yield text;
    yield* decodeAll(rest, encoding);
  }
}

async function* fromUtf16(chunks: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const convert = (chunk?: Buffer): Buffer => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      throw new FileError("The file starts as UTF-16, but is damaged or cut short. Save it again.");
    }
  };
  for await (const chunk of chunks) yield convert(chunk);
  yield convert();
}

/** In the encodings that are read here, no other character has a line break among its bytes. */
async function* wholeCharacters(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let rest = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([rest, chunk]);
    // A carriage return at the very end may be half of a line break.
    const lineEnd = Math.max(bytes.lastIndexOf(LINE_FEED), bytes.lastIndexOf(CARRIAGE_RETURN, -2)) + 1;
    const end = lineEnd || (bytes.length > LONG_LINE_BYTES ? lastPlaceToCut(bytes) : 0);
    if (end > 0) yield bytes.subarray(0, end);
    rest = bytes.subarray(end);
    if (rest.length > MAX_ROW_BYTES) throw lineTooLong();
  }
  if (rest.length > 0) yield rest;
}

/** A comma or a quote is never a part of another character. A bracket may end one, but starts none. */
function lastPlaceToCut(bytes: Buffer): number {
  return Math.max(bytes.lastIndexOf(","), bytes.lastIndexOf('"'), bytes.lastIndexOf("[") + 1);
}

function lineTooLong(): FileError {
  return new FileError("The file has a line or a value of over 1 MB, which is the most for one user.");
}
