import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { FileError } from "../file-error.js";

/** ASCII's "substitute" stands for bytes that the encoding does not have. No value may hold it. */
export const UNDECODABLE = "\x1a";

export const UNDECODABLE_TEXT =
  "It has bytes that the file's encoding does not. Retype them, or name the right encoding with --encoding.";

const UNICODE: Readonly<Record<string, string>> = {
  utf8: "utf-8",
  utf16: "utf-16le",
  utf16le: "utf-16le",
  utf16be: "utf-16be",
};

/** The name under which an encoding can be read, if it can. */
export function parseEncoding(typed: string): string | undefined {
  const unicode = UNICODE[typed.toLowerCase().replace(/[-_]/g, "")];
  if (typeof unicode === "string") return unicode;
  const probe = "a,+\n";
  return iconv.encodingExists(typed) && iconv.decode(Buffer.from(probe), typed) === probe ? typed : undefined;
}

/** The encoding that the start of a file gives away: by a byte-order mark, or by UTF-16's zeros. */
export function markedEncoding(start: Buffer): string | undefined {
  const mark = start.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff")
    throw new FileError("The file is in UTF-32. Save it as UTF-8.");
  if (mark.startsWith("efbbbf")) return "utf-8";
  if (mark.startsWith("fffe")) return "utf-16le";
  if (mark.startsWith("feff")) return "utf-16be";

  const zerosAt = (parity: number): number =>
    start.reduce((count, byte, index) => count + Number(byte === 0 && index % 2 === parity), 0);
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.abs(even - odd) <= start.length / 10) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** `bytes` are whole characters. Node 20's own decoder reads Windows-1252 as Latin-1, and loses Š, œ and ’. */
export function decode(bytes: Buffer, encoding: string): string {
  if (encoding !== "utf-8") return iconv.decode(bytes, encoding).replaceAll("\ufffd", UNDECODABLE);
  return isUtf8(bytes) ? bytes.toString() : bytes.toString().replaceAll("\ufffd", UNDECODABLE);
}
