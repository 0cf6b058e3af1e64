import { UNDECODABLE, UNDECODABLE_TEXT } from "../text/encoding.js";
import { type Fields, type JsonRecord, toNumber } from "./json-record.js";

const LONG_INTEGER = /[:,[]\s*-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;

/** `blocks` are whole lines. A faulty line does not stop the lines after it. */
export async function* readJsonLines(blocks: AsyncIterable<string>): AsyncGenerator<JsonRecord[]> {
  let line = 0;
  for await (const block of blocks) {
    const records: JsonRecord[] = [];
    for (const text of block.replace(/\n$/, "").split("\n")) {
      line++;
      const trimmed = text.trim();
      if (trimmed !== "" && trimmed !== UNDECODABLE) records.push(toRecord(trimmed, line));
    }
    yield records;
  }
}

function toRecord(text: string, line: number): JsonRecord {
  if (text.includes(UNDECODABLE)) return { line, reason: UNDECODABLE_TEXT };
  const fields = parseObject(text);
  return fields ? { line, fields } : { line, reason: "It is not one whole JSON object." };
}

function parseObject(text: string): Fields | undefined {
  if (!text.startsWith("{")) return undefined;
  try {
    const fields: Fields = JSON.parse(text);
    return LONG_INTEGER.test(text) ? JSON.parse(text.replace(STRING_OR_NUMBER, quoteIfLong)) : fields;
  } catch {
    // The parser's own message quotes the line, and with it perhaps a hash.
    return undefined;
  }
}

function quoteIfLong(token: string): string {
  return typeof toNumber(token) === "string" ? `"${token}"` : token;
}
