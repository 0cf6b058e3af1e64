import type { Caller } from "../../base/caller.js";
import { CodeExpiredError } from "../../base/errors/api-errors.js";
import { parseEmail } from "../../base/input/email.js";
import { acceptFields } from "../../base/input/fault.js";
import type { Settings } from "../../base/settings/settings.js";
import { publicUrlOf } from "../../base/urls.js";
import { holds, proofOf } from "../../core/accounts/account-changes.js";
import type { Users } from "../../core/accounts/users.js";
import type { AuditLog } from "../../core/audit/audit-log.js";
import { type ChallengeTicket, TEN_MINUTES_IN_SECONDS, ticketOf } from "../../core/challenges/challenges.js";
import {
  type EmailedCode,
  type EmailedCodeParts,
  EmailedCodes,
} from "../../core/challenges/emailed-codes.js";
import {
  isSameMailbox,
  type MailboxProof,
  type MailedProof,
  mailedProofOf,
} from "../../core/credentials/mailbox-proof.js";
import type { FirstFactor } from "../../core/credentials/second-step.js";
import { requireMethod } from "../../core/credentials/ways-in.js";
import type { Viewer } from "../../core/sessions/viewer.js";

interface Parts extends EmailedCodeParts {
  settings: Settings;
  users: Users;
  audit: AuditLog;
  mailboxProof: MailboxProof;
}

export interface CodeAnswer {
  challengeId: string;
  confirmCode: string;
}

type Payload = { proof: MailedProof | null };

/** Enough for the page to tell this mail from an earlier one. The 104 bits that are left stay secret. */
const ID_DIGITS_IN_LINK = 6;

/** Mailed codes in place of a password. */
export class SigninCodes {
  private readonly forSignin: EmailedCodes<Payload>;
  private readonly forReauthentication: EmailedCodes<Payload>;

  constructor(private readonly parts: Parts) {
    const kind = { digits: 8, lifetimeSeconds: TEN_MINUTES_IN_SECONDS };
    this.forSignin = new EmailedCodes({ ...kind, purpose: "signin" }, parts);
    this.forReauthentication = new EmailedCodes({ ...kind, purpose: "reauthentication" }, parts);
  }

  /** An email address without an account goes through the same steps; only its mail differs. */
  async request(typedEmail: string, caller: Caller): Promise<ChallengeTicket> {
    const { settings, users } = this.parts;
    requireMethod(settings, "code");
    const { email } = acceptFields({ email: parseEmail(typedEmail) });
    return this.forSignin.underMailLimits(email, caller, async () => {
      const user = await users.findStored("email", email);
      const challenge = await this.forSignin.open(email, { proof: user ? mailedProofOf(user) : null });
      const link = this.linkTo(challenge);
      await this.forSignin.mail(challenge, caller, user ? "signinCode" : "signinNoAccount", { link });
      return ticketOf(challenge);
    });
  }

  async requestAgain({ id, caller }: Viewer): Promise<ChallengeTicket> {
    const { settings, users } = this.parts;
    requireMethod(settings, "code");
    const user = await users.findStored("id", id);
    if (!user) throw new CodeExpiredError();
    return this.forReauthentication.underMailLimits(user.email, caller, async () => {
      const challenge = await this.forReauthentication.open(user.email, { proof: proofOf(user) });
      await this.forReauthentication.mail(challenge, caller, "reauthenticationCode");
      return ticketOf(challenge);
    });
  }

  /** With `ownerId`, it is that signed-in user who reauthenticates. */
  async verify(typed: CodeAnswer, caller: Caller, ownerId?: string): Promise<FirstFactor> {
    const { settings, users, audit, mailboxProof } = this.parts;
    requireMethod(settings, "code");
    const codes = ownerId ? this.forReauthentication : this.forSignin;
    const { confirmCode } = acceptFields({ confirmCode: codes.parse(typed.confirmCode) });
    const challenge = await codes.find(typed.challengeId);
    const { proof } = challenge.payload;
    const outdated = (): Error => new CodeExpiredError();
    if (ownerId && ownerId !== proof?.id) throw outdated();
    if (!(await codes.isRight(challenge, confirmCode, caller))) {
      const detail = ownerId ? "reauthentication" : "sign-in";
      await audit.recordBounded({
        type: "CODE_FAILED",
        userId: proof?.id ?? null,
        actorId: null,
        caller,
        detail,
      });
      throw await codes.wrongCode(challenge);
    }
    const found = proof && (await users.findStored("id", proof.id));
    if (!found) throw outdated();
    // Whoever is in an unproved account must not be able to void its owner's code.
    const isFirstProof = !ownerId && found.kagibanUnproved;
    if (!(isFirstProof ? isSameMailbox(proof, found) : holds(proof, found))) throw outdated();
    const user = isFirstProof ? await mailboxProof.beforeSignin(found, caller) : found;
    return { user, method: "mailed code", outdated, consume: () => codes.consume(challenge) };
  }

  /** Only the browser that asked has the `challengeId`. A fragment reaches no server's log. */
  private linkTo({ id, payload }: EmailedCode<Payload>): string | undefined {
    const { settings } = this.parts;
    const fragment = `code=${payload.code}&for=${id.slice(0, ID_DIGITS_IN_LINK)}`;
    return settings.PAGES ? publicUrlOf(settings, `/account/signin/code#${fragment}`) : undefined;
  }
}
