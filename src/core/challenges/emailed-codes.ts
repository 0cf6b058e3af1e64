import { randomInt, timingSafeEqual } from "node:crypto";
import type { Caller } from "../../base/caller.js";
import { parseCode } from "../../base/input/code.js";
import type { Fault } from "../../base/input/fault.js";
import type { Settings } from "../../base/settings/settings.js";
import { CODE_MAILS } from "../../platform/mail/code-mails.js";
import { type Mailer, readerOf } from "../../platform/mail/mailer.js";
import type { CodeFacts, CodeMailName, PlainFacts, PlainMailName } from "../../platform/mail/templates.js";
import type { Limits } from "../limits/limits.js";
import { type Challenge, type ChallengeKind, type ChallengeParts, Challenges } from "./challenges.js";

interface EmailedKind extends ChallengeKind {
  digits: number;
}

export interface EmailedCodeParts extends ChallengeParts {
  settings: Settings;
  limits: Limits;
  mailer: Mailer;
}

export type EmailedCode<Payload> = Challenge<Payload & { email: string; code: string }>;

/** Challenges that prove who reads an address's mail. The code is encrypted, not hashed, to be sent again. */
export class EmailedCodes<Payload> {
  private readonly challenges: Challenges<EmailedCode<Payload>["payload"]>;

  constructor(
    private readonly kind: EmailedKind,
    private readonly parts: EmailedCodeParts,
  ) {
    this.challenges = new Challenges(kind, parts);
  }

  parse(typedCode: string): string | Fault {
    return parseCode(typedCode, this.kind.digits);
  }

  /** Runs the work that leads to a mail under the limits on mail. */
  async underMailLimits<Result>(email: string, caller: Caller, work: () => Promise<Result>): Promise<Result> {
    return this.parts.limiter.spend(await this.parts.limits.onMail(email, caller), work);
  }

  open(email: string, payload: Payload): Promise<EmailedCode<Payload>> {
    const { digits } = this.kind;
    return this.challenges.open({
      ...payload,
      email,
      code: String(randomInt(10 ** digits)).padStart(digits, "0"),
    });
  }

  /** A plain mail is for an address that cannot go on. Its reader learns why; whoever asked learns nothing. */
  mail(
    { payload, expiresAtMs }: EmailedCode<Payload>,
    caller: Caller,
    name: CodeMailName | PlainMailName,
    { isUnproved, ...details }: Pick<CodeFacts, "link" | "provider"> & Pick<PlainFacts, "isUnproved"> = {},
  ): Promise<void> {
    const envelope = { to: payload.email, ...readerOf(caller), expiresAt: new Date(expiresAtMs) };
    const { mailer, settings } = this.parts;
    if (!(name in CODE_MAILS)) {
      const passwordsAreOff = !settings.SIGNIN_METHODS.includes("password");
      return mailer.send(name, envelope, {
        provider: details.provider,
        isUnproved,
        passwordsAreOff,
        codesAreOn: settings.SIGNIN_METHODS.includes("code"),
        signup: settings.SIGNUP,
      });
    }
    const minutes = Math.max(1, Math.round((expiresAtMs - Date.now()) / 60_000));
    return mailer.send(name, envelope, { ...details, code: payload.code, minutes });
  }

  find(id: string): Promise<EmailedCode<Payload>> {
    return this.challenges.find(id);
  }

  /** Checks a parsed code, and counts it if it is wrong. */
  async isRight(challenge: EmailedCode<Payload>, code: string, caller: Caller): Promise<boolean> {
    const { limits, limiter } = this.parts;
    const { email, code: sent } = challenge.payload;
    const answered = await limiter.guess(
      [this.challenges.attempts(challenge), ...(await limits.onCode(this.kind.purpose, email, caller))],
      async () => timingSafeEqual(Buffer.from(code), Buffer.from(sent)) || undefined,
    );
    return answered === true;
  }

  wrongCode(challenge: EmailedCode<Payload>): Promise<Error> {
    return this.challenges.wrongCode(challenge);
  }

  consume(challenge: EmailedCode<Payload>): Promise<void> {
    return this.challenges.consume(challenge);
  }
}
