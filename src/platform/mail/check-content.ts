import { UsageError } from "../../base/errors/startup-error.js";
import type { MailContent } from "./mail.js";

/** What a program's template returned. In the outbox, a mail of another shape would only fail, again and again. */
export function checkContent(name: string, content: MailContent): MailContent {
  const { subject, paragraphs, html } = content;
  const isParagraph = (part: MailContent["paragraphs"][number]): boolean =>
    typeof part === "string" || typeof part?.code === "string";
  const hasText = typeof subject === "string" && Array.isArray(paragraphs) && paragraphs.every(isParagraph);
  if (hasText && typeof (html ?? "") === "string") return content;
  if (content instanceof Promise) content.catch(() => {});
  throw new UsageError(
    `The mail template ${name} must return a subject, and paragraphs that are strings or { code }. It cannot be async.`,
  );
}
