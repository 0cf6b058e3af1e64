// A notice can be written for two readers: the account's owner, and whoever caused it.

import type { Mail, MailContent } from "./mail.js";

/** A mail in one language. */
export type Version = MailContent & { languageTag: string };

/** The first version comes first and whole, whatever the second holds. */
export function joinVersions(first: Version, second: Version | undefined): Omit<Mail, "to" | "language"> {
  if (!second || second.languageTag === first.languageTag || textOf(second) === textOf(first)) return first;
  // Two HTML documents cannot be joined, so both versions go into Kagiban's own layout.
  return {
    subject: `${first.subject} / ${second.subject}`,
    paragraphs: [...first.paragraphs, ...second.paragraphs],
    languageTag: first.languageTag,
    second: { languageTag: second.languageTag, firstParagraph: first.paragraphs.length },
  };
}

function textOf({ subject, paragraphs }: Version): string {
  return JSON.stringify([subject, paragraphs]);
}
