import { readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { blocksOf } from "./guides.js";

/** Inside the package, so that "kagiban" resolves to the built one, by its exports. */
export const SAMPLES_DIR = resolve(".samples");

/** Each TypeScript block of the library's guides. Its name is the comment on its first line. */
export const readSamples = () =>
  readdirSync("docs/guides")
    .flatMap(
      (file) => /^(library.*|mounting|testing|webhooks|federation|other-apis)\.md$/.exec(file)?.[1] ?? [],
    )
    .flatMap((guide) =>
      blocksOf(guide, "ts").map((text) => ({
        guide,
        text,
        name: /^\/\/ ([\w./[\]-]+\.ts)\n/.exec(text)?.[1],
      })),
    );

/** The tsconfig.json that the guide tells users to write. */
export const readGuideTsconfig = () =>
  /```json\n(.*?)```/s.exec(readFileSync("docs/guides/library.md", "utf8"))[1];
