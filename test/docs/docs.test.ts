import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, posix, sep } from "node:path";
import { expect, test } from "vitest";
import { OPTIONS } from "../../src/app/read-options.js";
import { MAIL_NAMES } from "../../src/platform/mail/mailer.js";

const read = (path: string) => readFileSync(path, "utf8");
const manual = readdirSync("docs", { recursive: true, encoding: "utf8" })
  .filter((name) => name.endsWith(".md"))
  .map((name) => posix.join("docs", ...name.split(sep)));
const pages = [
  "README.md",
  "keys/README.md",
  ...readdirSync("examples").map((name) => `examples/${name}/README.md`),
  ...manual,
];

const anchorsOf = (path: string) =>
  [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(pages)("every link in %s leads somewhere", (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("docs/reference/asvs.md has 80 requirements, counts them rightly, and names only tests that exist", () => {
  const text = read("docs/reference/asvs.md");
  expect(new Set(text.match(/^\| \d+\.\d\.\d+ /gm)).size).toBe(80);
  const counts = ["Met", "**Not met**", "Operator", "N/A"].map(
    (status) => text.split(`| ${status} |`).length - 1,
  );
  expect(
    text
      .match(/^Kagiban meets .*/m)[0]
      .match(/\d+/g)
      .map(Number),
  ).toEqual(counts);
  const missing = [...text.matchAll(/\[“(.*?)”\]\((.*?)\)/g)].filter(
    ([, name, file]) => !read(join("docs/reference", file)).includes(name),
  );
  expect(missing.map(([link]) => link)).toEqual([]);
});

test("docs/guides/library-mails.md names every mail", () => {
  expect(MAIL_NAMES.filter((name) => !read("docs/guides/library-mails.md").includes(`\`${name}\``))).toEqual(
    [],
  );
});

test("docs/guides/library.md has a row for each option, and for no other", () => {
  const rows = [...read("docs/guides/library.md").matchAll(/^\| `(\w+)/gm)].map(([, name]) => name);
  expect(rows.sort()).toEqual(Object.keys(OPTIONS).sort());
});

test("the README links to every page of the manual", () => {
  expect(manual.filter((page) => !read("README.md").includes(`](${page})`))).toEqual([]);
});
