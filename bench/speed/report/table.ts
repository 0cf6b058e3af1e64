import { median, spread } from "./figures.js";

/** Without a target, a row only informs. */
export interface Row {
  measure: string;
  result: string;
  against?: string;
  ratio?: string;
  target?: string;
  met?: boolean;
}

interface Target {
  text: string;
  isMet(ratio: number): boolean;
}

export const atLeast = (bound: number): Target => ({ text: `≥ ${bound}×`, isMet: (ratio) => ratio >= bound });
export const atMost = (bound: number): Target => ({ text: `≤ ${bound}×`, isMet: (ratio) => ratio <= bound });

/** The ratio of two medians. */
export function compare(
  measure: string,
  unit: string,
  ours: number[],
  theirs: number[],
  target?: Target,
): Row {
  const ratio = median(ours) / median(theirs);
  return {
    measure,
    result: spread(ours, unit),
    against: spread(theirs, unit),
    ratio: `${ratio.toFixed(2)}×`,
    target: target?.text,
    met: target?.isMet(ratio),
  };
}

const HEADINGS = ["", "Measured", "Against", "Ratio", "Target", ""];

export function formatTable(sections: Row[][]): string {
  const blocks = [[HEADINGS], ...sections.map((rows) => rows.map(toCells))];
  const widths = HEADINGS.map((_, column) =>
    Math.max(...blocks.flat().map((cells) => cells[column]?.length ?? 0)),
  );
  const toLine = (cells: string[]): string =>
    cells
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd();
  const rule = toLine(widths.map((width) => "-".repeat(width)));
  return blocks.map((block) => block.map(toLine).join("\n")).join(`\n${rule}\n`);
}

function toCells({ measure, result, against = "", ratio = "", target = "", met }: Row): string[] {
  return [measure, result, against, ratio, target, met === undefined ? "" : met ? "met" : "MISSED"];
}
