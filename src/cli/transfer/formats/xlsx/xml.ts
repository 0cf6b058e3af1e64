import sax from "sax";
import { FileError } from "../../file-error.js";
import { MAX_ROW_BYTES } from "../../text/read-text.js";
import { damaged } from "./archive.js";

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Names come without their prefix. `parents` are the open elements, from the root down. */
export interface XmlListener {
  open?(name: string, attributes: Attributes, parents: readonly string[]): void;
  /** `text` is what stands directly before the end tag. */
  close?(name: string, text: string, parents: readonly string[]): void;
}

const MAX_DEPTH = 64;
const MAX_ATTRIBUTES = 256;
const OPTIONS = { strictEntities: true, position: true };

/** Yields after each chunk, so that the caller can pass on what its listener has gathered. */
export async function* walkXml(chunks: AsyncIterable<Buffer>, listener: XmlListener): AsyncGenerator<void> {
  const parser = parserFor(listener);
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    for await (const chunk of chunks) {
      decoder ??= new TextDecoder(chunk[0] === 0xff ? "utf-16le" : "utf-8", { fatal: true });
      parser.write(decoder.decode(chunk, { stream: true }));
      yield;
    }
    parser.close();
  } catch (error) {
    // The parser's own messages quote the text.
    throw error instanceof FileError ? error : damaged();
  }
}

export async function readXml(chunks: AsyncIterable<Buffer>, listener: XmlListener): Promise<void> {
  for await (const _ of walkXml(chunks, listener));
}

function parserFor(listener: XmlListener): sax.SAXParser {
  const parser = sax.parser(true, { ...OPTIONS });
  const parents: string[] = [];
  let [text, attributeCount] = ["", 0];
  const refuse = (): never => {
    throw damaged();
  };
  parser.onerror = refuse;
  // A workbook has no DTD, and so no entities that could expand.
  parser.ondoctype = refuse;
  parser.onattribute = () => {
    if (++attributeCount > MAX_ATTRIBUTES) refuse();
  };
  parser.ontext = parser.oncdata = (more) => {
    text += more;
    if (text.length > MAX_ROW_BYTES) throw new FileError("The workbook has a cell of over 1 MB.");
  };
  parser.onopentag = (tag) => {
    if (parents.length === MAX_DEPTH) {
      throw new FileError(`The workbook's XML is nested more than ${MAX_DEPTH} levels deep.`);
    }
    const name = tag.name.slice(tag.name.indexOf(":") + 1);
    listener.open?.(name, (tag as sax.Tag).attributes, parents);
    parents.push(name);
    [text, attributeCount] = ["", 0];
  };
  parser.onclosetag = () => {
    const name = parents.pop() ?? "";
    listener.close?.(name, text, parents);
    text = "";
  };
  return parser;
}
