import { setTimeout } from "node:timers/promises";
import { parseEmail } from "../base/input/email.js";
import { composeMessage, type Mail, type MailSettings, type Transport } from "../platform/mail/mail.js";
import type { Outbox } from "../platform/mail/outbox.js";

/** Less than the 5 seconds after which Vitest and Jest give up, with a message that says less than ours. */
const WAIT_MS = 4000;
const POLL_MS = 5;

export interface TestMail {
  to: string;
  subject: string;
  text: string;
  html: string;
  /** If the mail has one. */
  code: string | undefined;
}

/** In place of an SMTP server. */
export class Mailbox implements Transport {
  private readonly mails: TestMail[] = [];
  private readonly taken = new Set<TestMail>();
  private isClosed = false;

  constructor(private readonly settings: MailSettings) {}

  async send(id: string, mail: Mail): Promise<void> {
    const { subject, text, html } = composeMessage(id, mail, this.settings);
    const code = mail.paragraphs.find((paragraph) => typeof paragraph !== "string")?.code;
    this.mails.push({ to: mail.to, subject, text, html: String(html), code });
  }

  close(): void {
    this.isClosed = true;
  }

  /** A request queues its mails before it is answered, so none of an answered request is missing here. */
  async all(outbox: Outbox, to?: string): Promise<TestMail[]> {
    let [deadline, arrived] = [AbortSignal.timeout(WAIT_MS), this.mails.length];
    while (!this.isClosed && (await outbox.measure()).mails > 0) {
      if (this.mails.length > arrived)
        [deadline, arrived] = [AbortSignal.timeout(WAIT_MS), this.mails.length];
      if (deadline.aborted) throw new Error("A mail is stuck in the outbox.");
      await setTimeout(POLL_MS);
    }
    return this.to(to);
  }

  async next(to: string): Promise<TestMail> {
    // Fake timers do not stop this one.
    const deadline = AbortSignal.timeout(WAIT_MS);
    for (;;) {
      const mail = this.to(to).find((each) => !this.taken.has(each));
      if (mail) {
        this.taken.add(mail);
        return mail;
      }
      if (this.isClosed || deadline.aborted) throw new Error(`No new mail has come for ${to}.`);
      await setTimeout(POLL_MS);
    }
  }

  private to(typed: string | undefined): TestMail[] {
    const email = typed === undefined ? undefined : parseEmail(typed);
    return this.mails.filter((mail) => !email || mail.to === email);
  }
}
