import { FileError } from "../file-error.js";

/** Enough to reach the list of streams in most files of Office's older container. */
export const SIGNATURE_BYTES = 64 * 1024;

export const SAVE_AGAIN = 'Save it as .xlsx or as "CSV UTF-8".';

const ZIP = /^504b(0304|0506)/;
const OFFICE_CONTAINER = /^d0cf11e0/;
const ENCRYPTED_STREAM = Buffer.from("EncryptedPackage", "utf16le");
const XLS_STREAM = Buffer.from("Workbook", "utf16le");

const packed = (name: string, command: string): string =>
  `is compressed with ${name}. Unpack it, or pipe it in: ${command} FILE | kagiban users import -`;

const UNREADABLE: readonly [RegExp, string][] = [
  [/^1f8b/, packed("gzip", "gunzip -c")],
  [/^425a683.314159/, packed("bzip2", "bunzip2 -c")],
  [/^fd377a585a00/, packed("xz", "unxz -c")],
  [/^28b52ffd/, packed("Zstandard", "unzstd -c")],
  [/^377abcaf271c/, "is a 7z archive. Unpack it, and import the file that is in it."],
  [/^53514c6974652066/, "is an SQLite database. Export its table of users as CSV or JSON."],
];

/** From a file's first bytes. It refuses the other binary formats that it knows, by their names. */
export function isZip(start: Buffer): boolean {
  const signature = start.toString("hex", 0, 8);
  const refusal = OFFICE_CONTAINER.test(signature)
    ? describeOfficeFile(start)
    : UNREADABLE.find(([pattern]) => pattern.test(signature))?.[1];
  if (refusal) throw new FileError(`The file ${refusal}`);
  return ZIP.test(signature);
}

function describeOfficeFile(start: Buffer): string {
  if (start.includes(ENCRYPTED_STREAM)) return "is an encrypted workbook. Save a copy without a password.";
  if (start.includes(XLS_STREAM)) return `is a workbook in Excel's old .xls format. ${SAVE_AGAIN}`;
  return `is an old .xls workbook, or an encrypted one. ${SAVE_AGAIN} Leave out any password.`;
}
