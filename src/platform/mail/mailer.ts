import type { Language } from "../../base/language/language.js";
import type { Logger } from "../../base/logging/logger.js";
import { CODE_MAILS } from "./code-mails.js";
import { INVITATION } from "./invitation-mail.js";
import { NOTICES } from "./notice-mails.js";
import type { Outbox } from "./outbox.js";
import { PLAIN_MAILS } from "./plain-mails.js";
import type { AllMailTemplates, MailFacts, MailName, NoticeFacts, NoticeName, Wording } from "./templates.js";

const WORDINGS: { [Name in MailName]: Wording<MailFacts[Name]> } = {
  ...CODE_MAILS,
  ...PLAIN_MAILS,
  ...NOTICES,
  invitation: INVITATION,
};

export const MAIL_NAMES: readonly string[] = Object.keys(WORDINGS);

/** How long a notice waits for an SMTP server that is away. */
const NOTICE_LIFETIME_MS = 3 * 24 * 3600 * 1000;

interface Envelope {
  to: string;
  language: Language;
  /** If it is another, the mail goes on in this one. */
  alsoIn?: Language;
}

/** Fills in a template, and puts the mail in the outbox. */
export class Mailer {
  constructor(
    private readonly outbox: Outbox,
    private readonly appName: string,
    private readonly ownTemplates: Partial<AllMailTemplates>,
    private readonly logger: Logger,
  ) {}

  async send<Name extends MailName>(
    name: Name,
    { to, language, alsoIn, expiresAt }: Envelope & { expiresAt: Date },
    facts: MailFacts[Name],
  ): Promise<void> {
    const versions = [...new Set([language, alsoIn ?? language])].map((each) => {
      const told = { ...facts, appName: this.appName, language: each };
      return this.ownTemplates[name]?.(told) ?? WORDINGS[name](told)[each];
    });
    const subject = versions.map((version) => version.subject).join(" / ");
    const paragraphs = versions.flatMap((version) => version.paragraphs);
    await this.outbox.add({ to, language, subject, paragraphs }, expiresAt);
  }

  /** Tells of what is done already, so it is outside the limits and never fails. */
  async notify(name: NoticeName, envelope: Envelope, facts: NoticeFacts): Promise<void> {
    const expiresAt = new Date(Date.now() + NOTICE_LIFETIME_MS);
    await this.send(name, { ...envelope, expiresAt }, facts).catch((error: unknown) =>
      this.logger.error({ error, mail: name }, "could not queue a notice"),
    );
  }
}
