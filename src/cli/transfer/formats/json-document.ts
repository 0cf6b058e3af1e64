import { jsonParser, type Token } from "stream-json/core/parser.js";
import { FileError } from "../file-error.js";
import { UNDECODABLE } from "../text/encoding.js";
import { MAX_ROW_BYTES } from "../text/read-text.js";
import type { JsonRecord } from "./json-record.js";
import { RecordFinder } from "./record-finder.js";

/** The parser tells no positions. So it gets text in steps that end at a line break or a bracket. */
const STEP = /[^\n{}[]*[\n{}[]|[^\n{}[]+/g;
/** What stream-json takes as the end of its input. */
const END = Symbol.for("object-stream.none");

type Tokenize = (text: string | typeof END) => { values: Token[] } | typeof END;

/**
 * The records of one or more JSON values, from text that is cut anywhere. Unlike in JSON Lines, nobody can
 * tell where the next record starts after a mistake, so any mistake refuses the file.
 */
export async function* readJsonDocument(pieces: AsyncIterable<string>): AsyncGenerator<JsonRecord[]> {
  const reader = new DocumentReader();
  for await (const piece of pieces) {
    reader.write(piece);
    yield reader.finder.takeRecords();
  }
  reader.end();
  yield reader.finder.takeRecords();
}

/** Whether the start of a file is an object with a list of users in it, rather than a user. */
export function opensList(start: string): boolean {
  const reader = new DocumentReader();
  try {
    reader.write(start);
  } catch {
    // What came before the mistake decides.
  }
  return reader.finder.hasList;
}

class DocumentReader {
  readonly finder = new RecordFinder();
  private readonly tokenize = jsonParser({
    streamValues: false,
    jsonStreaming: true,
    maxPackedLength: 2 * MAX_ROW_BYTES,
  }) as unknown as Tokenize;

  write(piece: string): void {
    for (const step of piece.match(STEP) ?? []) {
      this.finder.advance(step.length);
      this.parse(step.includes(UNDECODABLE) ? this.withoutUndecodable(step) : step);
      if (step.endsWith("\n")) this.finder.line++;
    }
  }

  end(): void {
    if (!this.finder.isBetweenValues) {
      throw new FileError(`The JSON is cut short ${this.finder.where()}. Export or copy the file again.`);
    }
    this.parse(END);
  }

  private parse(text: string | typeof END): void {
    for (const token of this.tokensOf(text)) this.finder.take(token);
  }

  private tokensOf(text: string | typeof END): Token[] {
    try {
      const tokens = this.tokenize(text);
      return tokens === END ? [] : tokens.values;
    } catch (error) {
      // The parser's own message is not passed on: a later release of it might quote a hash.
      if (error instanceof RangeError)
        throw new FileError(`The JSON has a value of over 1 MB ${this.finder.where()}.`);
      throw new FileError(
        `The JSON is not valid ${this.finder.where()}. ` +
          "Look for a comma, quote or bracket that is missing or extra, or for a comment or NaN.",
      );
    }
  }

  private withoutUndecodable(step: string): string {
    // DOS ends a file with the same character.
    const text = !this.finder.isInRecord && /^[\]\s]*.$/.test(step) ? step.replace(UNDECODABLE, "") : step;
    if (text.includes(UNDECODABLE)) this.finder.markUndecodable();
    return text.replaceAll(UNDECODABLE, "\ufffd");
  }
}
