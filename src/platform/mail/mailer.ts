import type { Caller } from "../../base/caller.js";
import type { Language } from "../../base/language/language.js";
import { parseLanguageTag } from "../../base/language/language-tag.js";
import type { Logger } from "../../base/logging/logger.js";
import { checkContent } from "./check-content.js";
import { CODE_MAILS } from "./code-mails.js";
import { INVITATION } from "./invitation-mail.js";
import { NOTICES } from "./notice-mails.js";
import type { Outbox } from "./outbox.js";
import { PLAIN_MAILS } from "./plain-mails.js";
import type { MailFacts, MailName, NoticeFacts, NoticeName, OwnMails, Wording } from "./templates.js";
import { joinVersions, type Version } from "./versions.js";

const WORDINGS: { [Name in MailName]: Wording<MailFacts[Name]> } = {
  ...CODE_MAILS,
  ...PLAIN_MAILS,
  ...NOTICES,
  invitation: INVITATION,
};

export const MAIL_NAMES: readonly string[] = Object.keys(WORDINGS);

/** How long a notice waits for an SMTP server that is away. */
const NOTICE_LIFETIME_MS = 3 * 24 * 3600 * 1000;

/** What someone reads: the better of Kagiban's two languages, and the best of all. */
export interface Reader {
  language: Language;
  languageTag: string;
}

interface Envelope extends Reader {
  to: string;
  /** If this reader gets another text, the mail goes on with it. */
  alsoFor?: Reader;
}

export function readerOf(caller: Caller): Reader {
  return { language: caller.language, languageTag: caller.languageTag() };
}

/** Fills in a template, and puts the mail in the outbox. */
export class Mailer {
  constructor(
    private readonly outbox: Outbox,
    private readonly appName: string,
    private readonly ownTemplates: OwnMails,
    private readonly logger: Logger,
  ) {}

  async send<Name extends MailName>(
    name: Name,
    { to, alsoFor, expiresAt, ...reader }: Envelope & { expiresAt: Date },
    facts: MailFacts[Name],
  ): Promise<void> {
    const { language, languageTag } = reader;
    const isOther = alsoFor && (alsoFor.language !== language || alsoFor.languageTag !== languageTag);
    const first = this.write(name, facts, reader);
    const second = isOther ? this.write(name, facts, alsoFor) : undefined;
    await this.outbox.add({ to, language, ...joinVersions(first, second) }, expiresAt);
  }

  /** Tells of what is done already, so it is outside the limits and never fails. */
  async notify(name: NoticeName, envelope: Envelope, facts: NoticeFacts): Promise<void> {
    const expiresAt = new Date(Date.now() + NOTICE_LIFETIME_MS);
    await this.send(name, { ...envelope, expiresAt }, facts).catch((error: unknown) =>
      this.logger.error({ error, mail: name }, "could not queue a notice"),
    );
  }

  private write<Name extends MailName>(name: Name, facts: MailFacts[Name], reader: Reader): Version {
    const { language } = reader;
    const told = { ...facts, appName: this.appName, ...reader };
    try {
      const own = this.ownTemplates[name]?.(told);
      const { subject, paragraphs, html, languageTag } = own
        ? checkContent(name, own)
        : WORDINGS[name](told)[language];
      return { subject, paragraphs, html, languageTag: parseLanguageTag(languageTag ?? "") ?? language };
    } catch (error) {
      if (reader.languageTag === language) throw error;
      // Anyone can send any tag. One that breaks a template must not stop a warning, or show which mail was due.
      this.logger.error(
        { error, mail: name },
        "a mail template failed, and is tried without the language tag",
      );
      return this.write(name, facts, { language, languageTag: language });
    }
  }
}
