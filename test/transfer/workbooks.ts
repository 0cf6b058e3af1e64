import { crc32, deflateRawSync } from "node:zlib";

/** A zip file. `claim` changes what its headers say of a file. */
export function zip(files: Record<string, string | Buffer>, claim = (_name: string) => ({})) {
  const [bodies, index] = [[], []];
  let offset = 0;
  for (const [name, content] of Object.entries(files)) {
    const bytes = Buffer.from(content);
    const packed = deflateRawSync(bytes, { level: 1 });
    const { size, checksum, flags } = {
      size: bytes.length,
      checksum: crc32(bytes),
      flags: 0,
      ...claim(name),
    };
    const common = [u16(20), u16(flags), u16(8), u32(0), u32(checksum), u32(packed.length), u32(size)];
    const header = Buffer.concat([...common, u16(name.length), u16(0)]);
    bodies.push(Buffer.concat([u32(0x04034b50), header, Buffer.from(name), packed]));
    index.push(
      Buffer.concat([u32(0x02014b50), u16(20), header, Buffer.alloc(10), u32(offset), Buffer.from(name)]),
    );
    offset += bodies.at(-1).length;
  }
  const [directory, count] = [Buffer.concat(index), u16(index.length)];
  const end = [u32(0x06054b50), u32(0), count, count, u32(directory.length), u32(offset), u16(0)];
  return Buffer.concat([...bodies, directory, ...end]);
}

const u16 = (value: number) => Buffer.from(Uint16Array.of(value).buffer);
const u32 = (value: number) => Buffer.from(Uint32Array.of(value).buffer);

const links = (...pairs: string[][]) =>
  `<Relationships>${pairs
    .map(
      ([kind, target], id) =>
        `<Relationship Id="r${id}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/${kind}" Target="${target}"/>`,
    )
    .join("")}</Relationships>`;

/**
 * The files of a workbook. `sheets` maps a name to the XML of its rows; a name in brackets is hidden.
 * Style n + 1 has the format `formats[n]`: a built-in one's number, or a code.
 */
export function workbookParts(
  sheets: Record<string, string>,
  { strings = [], formats = [], date1904 = "0" } = {},
) {
  const names = Object.keys(sheets);
  const idOf = (format, index: number) => (typeof format === "number" ? format : 164 + index);
  const custom = formats.map((format, index) =>
    typeof format === "number" ? "" : `<numFmt numFmtId="${164 + index}" formatCode='${format}'/>`,
  );
  const styles = [0, ...formats.map(idOf)].map((id) => `<xf numFmtId="${id}"/>`);
  const list = names.map(
    (name, id) => `<sheet name="${name}" r:id="r${id}"${name.startsWith("(") ? ' state="hidden"' : ""}/>`,
  );
  return {
    "_rels/.rels": links(["officeDocument", "xl/workbook.xml"]),
    "xl/workbook.xml": `<workbook><workbookPr date1904="${date1904}"/><sheets>${list.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": links(
      ...names.map((_, id) => ["worksheet", `worksheets/sheet${id}.xml`]),
      ["sharedStrings", "/xl/sharedStrings.xml"],
      ["styles", "styles.xml"],
    ),
    "xl/sharedStrings.xml": `<x:sst>${strings.map((xml) => `<x:si>${xml}</x:si>`).join("")}</x:sst>`,
    "xl/styles.xml": `<styleSheet><numFmts>${custom.join("")}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${styles.join("")}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, id) => [
        `xl/worksheets/sheet${id}.xml`,
        `<?xml version="1.0"?>\n<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`,
      ]),
    ),
  };
}

export const workbook = (...parameters: Parameters<typeof workbookParts>) =>
  zip(workbookParts(...parameters));

const escapeText = (text: string) =>
  text
    .replace(/_(?=x)/gi, "_x005F_")
    .replace(/[<&\r]|\P{ASCII}/gu, (character) => `&#${character.codePointAt(0)};`);

/** The XML of rows of text. */
export const textRows = (...rows: string[][]) =>
  rows
    .map(
      (row) =>
        `<row>${row.map((text) => `<c t="inlineStr"><is><t>${escapeText(text)}</t></is></c>`).join("")}</row>`,
    )
    .join("");
