import type { SendMailOptions } from "nodemailer";
import type { Language } from "../../base/language/language.js";
import type { Logo } from "../../base/settings/brand.js";
import type { Settings } from "../../base/settings/settings.js";
import { isShownInMail, toHtml } from "./html.js";

type Attachment = NonNullable<SendMailOptions["attachments"]>[number];

export interface MailContent {
  subject: string;
  /** Plain text. A code is a paragraph of its own, so that it stands alone on a line. A URL alone is a link. */
  paragraphs: (string | { code: string })[];
  /** A whole document, in place of Kagiban's layout. Nothing in it is escaped. The text part still comes from `paragraphs`. */
  html?: string;
  /** What the mail is written in, such as `de`, if that is not the `language` that the template was told. */
  languageTag?: string;
}

/** A mail as the outbox stores it. Release 0.1.0 may send it, and reads only `to`, `language`, `subject` and `paragraphs`. */
export interface Mail extends MailContent {
  to: string;
  language: Language;
  /** Where the mail goes on in another language. */
  second?: { languageTag: string; firstParagraph: number };
}

export interface Message extends SendMailOptions {
  to: { name: string; address: string };
  subject: string;
  text: string;
}

/** A way to hand mail over. */
export interface Transport {
  /** `id` is the same at every attempt. Rejects with `RefusedMailError` when trying again is no use. */
  send(id: string, mail: Mail): Promise<void>;
  /** Ends its connections, and with them the mails that are being sent. */
  close?(): void;
}

export class RefusedMailError extends Error {}

export type MailSettings = Pick<Settings, "MAIL_FROM" | "APP_NAME" | "APP_LOGO" | "APP_COLOR">;

export function composeMessage(id: string, mail: Mail, settings: MailSettings): Message {
  const { MAIL_FROM: from, APP_NAME: appName, APP_LOGO: logo, APP_COLOR: color } = settings;
  const domain = from.address.split("@")[1];
  const languageTags = [mail.languageTag ?? mail.language, mail.second?.languageTag].filter(Boolean);
  const attachedLogo =
    !mail.html && logo && isShownInMail(logo) ? attach(logo, `logo.${id}@${domain}`) : undefined;
  return {
    from,
    // An object: nodemailer would read a string as a list of addresses.
    to: { name: "", address: mail.to },
    // Mail programs show once what arrives twice under one id.
    messageId: `<${id}@${domain}>`,
    headers: { "Auto-Submitted": "auto-generated", "Content-Language": languageTags.join(", ") },
    subject: mail.subject,
    text: `${mail.paragraphs.map((part) => (typeof part === "string" ? part : part.code)).join("\n\n")}\n`,
    html: mail.html || toHtml(mail, { appName, color, logoId: attachedLogo?.cid }),
    attachments: attachedLogo && [attachedLogo],
  };
}

function attach({ mediaType, bytes }: Logo, cid: string): Attachment {
  const filename = mediaType.replace("image/", "logo.");
  return { cid, filename, content: bytes, contentType: mediaType, contentDisposition: "inline" };
}
