import { posix } from "node:path";
import { FileError } from "../../file-error.js";
import { SAVE_AGAIN } from "../signatures.js";
import { Archive } from "./archive.js";
import { type Lookups, type NumberStyle, toNumberStyle, unescapeText } from "./cell.js";
import { isCellText, readSheet, type SheetRow } from "./sheet.js";
import { readXml } from "./xml.js";

interface Sheet {
  name: string;
  path: string;
  isHidden: boolean;
}

/** What one part of the archive says of another. `kind` is, for example, `worksheet`. */
interface Link {
  id?: string;
  kind: string;
  path: string;
}

const MAX_SHEETS = 1000;
const MAX_NAMED_SHEETS = 10;
const ROWS_TO_CHOOSE_BY = 200;
const EMAIL_ADDRESS = /^[^\s@＠:]+[@＠][^\s@＠]+$/;

/** The rows of one sheet: the one named, or else the first visible one with email addresses in it. */
export async function* readWorkbook(
  source: AsyncIterable<Buffer>,
  sheetName: string | undefined,
  notify: (notice: string) => void,
): AsyncGenerator<SheetRow[]> {
  const archive = await Archive.open(source);
  const { sheets, lookups } = await readContents(archive);
  const rowsOf = ({ path }: Sheet): AsyncGenerator<SheetRow[]> => readSheet(archive.read(path), lookups);
  const sheet = sheetName === undefined ? await chooseSheet(sheets, rowsOf) : findSheet(sheets, sheetName);
  const others = sheets.filter((other) => other !== sheet);
  if (others.length > 0) {
    notify(`Reading the sheet ${namesOf([sheet])}, and not ${namesOf(others)}. Choose another with --sheet.`);
  }
  yield* rowsOf(sheet);
}

function findSheet(sheets: Sheet[], wanted: string): Sheet {
  const toKey = (name: string): string => name.normalize("NFKC").trim().toLowerCase();
  const sheet = sheets.find(({ name }) => toKey(name) === toKey(wanted));
  if (sheet) return sheet;
  throw new FileError(`The workbook has no sheet of that name. It has ${namesOf(sheets)}.`);
}

async function chooseSheet(
  sheets: Sheet[],
  rowsOf: (sheet: Sheet) => AsyncIterable<SheetRow[]>,
): Promise<Sheet> {
  let firstFilled: Sheet | undefined;
  for (const sheet of sheets.filter(({ isHidden }) => !isHidden)) {
    let count = 0;
    for await (const rows of rowsOf(sheet)) {
      if (rows.some(({ values }) => values.some((value) => EMAIL_ADDRESS.test(value.trim())))) return sheet;
      count += rows.length;
      if (count > ROWS_TO_CHOOSE_BY) break;
    }
    if (count > 0) firstFilled ??= sheet;
  }
  if (firstFilled) return firstFilled;
  throw new FileError("The workbook's visible sheets are empty.");
}

function namesOf(sheets: Sheet[]): string {
  const names = sheets
    .slice(0, MAX_NAMED_SHEETS)
    .map(({ name }) => name.replace(/\p{C}/gu, " ").slice(0, 40));
  return `"${names.join('", "')}"${sheets.length > names.length ? " and more" : ""}`;
}

async function readContents(archive: Archive): Promise<{ sheets: Sheet[]; lookups: Lookups }> {
  const path = await findWorkbookPart(archive);
  const links = await readLinks(archive, path);
  const sheets = new Map<string, Sheet>();
  let countsFrom1904 = false;
  await readXml(archive.read(path), {
    open(name, attributes) {
      if (name === "workbookPr") countsFrom1904 ||= ["1", "true"].includes(attributes.date1904 ?? "");
      if (name !== "sheet") return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
      const link = links.find((candidate) => candidate.id === id && candidate.kind === "worksheet");
      const isHidden = (attributes.state ?? "visible") !== "visible";
      if (link)
        sheets.set(link.path, { name: unescapeText(attributes.name ?? ""), path: link.path, isHidden });
    },
  });
  const part = (kind: string): AsyncIterable<Buffer> | undefined => {
    const link = links.find((candidate) => candidate.kind === kind);
    return link && archive.has(link.path) ? archive.read(link.path) : undefined;
  };
  const [strings, styles] = [await readStrings(part("sharedStrings")), await readStyles(part("styles"))];
  return { sheets: [...sheets.values()], lookups: { strings, styles, countsFrom1904 } };
}

async function findWorkbookPart(archive: Archive): Promise<string> {
  if (archive.has("content.xml")) throw new FileError(`The file is an OpenDocument file. ${SAVE_AGAIN}`);
  if (archive.has("Index/Document.iwa")) throw new FileError(`The file is Apple's own format. ${SAVE_AGAIN}`);
  if (!archive.has("_rels/.rels")) {
    throw new FileError("The file is a zip archive, not a workbook. Unpack it, and import what is in it.");
  }
  archive.refuseIfTooLarge();
  const path = (await readLinks(archive, "")).find(({ kind }) => kind === "officeDocument")?.path ?? "";
  if (path.endsWith(".bin")) throw new FileError(`The file is a binary workbook (.xlsb). ${SAVE_AGAIN}`);
  if (!/workbook[^/]*$/i.test(path)) throw new FileError("The file is an Office document, but no workbook.");
  return path;
}

async function readLinks(archive: Archive, from: string): Promise<Link[]> {
  const links: Link[] = [];
  const folder = posix.dirname(from);
  await readXml(archive.read(posix.join(folder, "_rels", `${posix.basename(from)}.rels`)), {
    open(name, { Id: id, Type: type = "", Target: target = "" }) {
      if (name !== "Relationship") return;
      if (links.length > MAX_SHEETS) throw new FileError(`The workbook has over ${MAX_SHEETS} parts.`);
      links.push({ id, kind: posix.basename(type), path: posix.resolve("/", folder, target).slice(1) });
    },
  });
  return links;
}

async function readStrings(part: AsyncIterable<Buffer> | undefined): Promise<string[]> {
  const strings: string[] = [];
  if (!part) return strings;
  let runs = "";
  await readXml(part, {
    close(name, text, parents) {
      if (isCellText(name, parents)) runs += text;
      if (name !== "si") return;
      strings.push(unescapeText(runs));
      runs = "";
    },
  });
  return strings;
}

async function readStyles(part: AsyncIterable<Buffer> | undefined): Promise<NumberStyle[]> {
  const styles: NumberStyle[] = [];
  if (!part) return styles;
  const custom = new Map<number, NumberStyle>();
  await readXml(part, {
    open(name, { numFmtId = "0", formatCode }, parents) {
      const id = Number(numFmtId);
      if (name === "numFmt" && parents.at(-1) === "numFmts") custom.set(id, toNumberStyle(id, formatCode));
      if (name === "xf" && parents.at(-1) === "cellXfs") styles.push(custom.get(id) ?? toNumberStyle(id));
    },
  });
  return styles;
}
