import { v7 as uuidv7 } from "uuid";
import type { Challenge, Challenges } from "../challenges/challenges.js";
import { CodeExpiredError } from "../errors/api-errors.js";
import { parseCode } from "../input/code.js";
import { parseEmail } from "../input/email.js";
import { acceptFields } from "../input/fault.js";
import { parseKana, parseName } from "../input/name.js";
import type { Caller } from "../limits/caller.js";
import type { Limiter } from "../limits/limiter.js";
import type { Limits } from "../limits/limits.js";
import type { Outbox } from "../mail/outbox.js";
import { parseNewPassword } from "../passwords/new-password.js";
import type { PasswordHasher } from "../passwords/password-hasher.js";
import type { SignedIn, Signin } from "../signin/signin.js";
import type { NewUser, Users } from "../users/users.js";
import { alreadyRegisteredMail, confirmCodeMail } from "./registration-mails.js";

export interface SignupForm {
  email: string;
  password: string;
  familyName: string;
  firstName: string;
  familyNameKana?: string | null;
  firstNameKana?: string | null;
}

interface Parts {
  appName: string;
  pendingSignups: Challenges<NewUser>;
  users: Users;
  passwords: PasswordHasher;
  signin: Signin;
  outbox: Outbox;
  limits: Limits;
  limiter: Limiter;
}

/**
 * Signing up in two steps. An address that has an account goes through the very same steps;
 * only the mail differs, and its code is never told to anyone.
 */
export class Registration {
  constructor(private readonly parts: Parts) {}

  async begin(form: SignupForm, caller: Caller): Promise<{ temporaryUserId: string; expiresAt: Date }> {
    const { appName, pendingSignups, passwords, limits, limiter } = this.parts;
    const { email, password, ...profile } = acceptFields({
      email: parseEmail(form.email),
      password: parseNewPassword(form.password, { email: form.email, appName }),
      familyName: parseName(form.familyName),
      firstName: parseName(form.firstName),
      familyNameKana: parseKana(form.familyNameKana),
      firstNameKana: parseKana(form.firstNameKana),
    });

    await passwords.requireRoom();
    return limiter.spend(await limits.onMail(email, caller.client), async () => {
      const passwordHash = await passwords.hash(password);
      const pending = await pendingSignups.open(email, { id: uuidv7(), email, passwordHash, ...profile });
      await this.mail(pending, caller);
      return { temporaryUserId: pending.id, expiresAt: new Date(pending.expiresAtMs) };
    });
  }

  async resend(temporaryUserId: string, caller: Caller): Promise<void> {
    const { pendingSignups, limits, limiter } = this.parts;
    const pending = await pendingSignups.find(temporaryUserId);
    await limiter.spend(await limits.onMail(pending.email, caller.client), () => this.mail(pending, caller));
  }

  async confirm(typed: { temporaryUserId: string; confirmCode: string }, caller: Caller): Promise<SignedIn> {
    const { pendingSignups, users, signin } = this.parts;
    const { confirmCode } = acceptFields({
      confirmCode: parseCode(typed.confirmCode, pendingSignups.kind.digits),
    });
    const pending = await pendingSignups.verify(typed.temporaryUserId, confirmCode, caller.client);

    // The row comes first, under an id that was fixed at the start. So the code still works after
    // the database has failed, even if it had stored the row and only its answer was lost.
    const user = await users.create(pending.payload);
    await pendingSignups.consume(pending);
    if (!user) throw new CodeExpiredError();
    return signin.letIn(user, caller);
  }

  private async mail({ email, code, expiresAtMs }: Challenge<NewUser>, { language }: Caller): Promise<void> {
    const { appName, users, outbox } = this.parts;
    const expiresAt = new Date(expiresAtMs);
    const hasAccount = (await users.findByEmail(email)) !== undefined;
    const content = hasAccount ? alreadyRegisteredMail(appName) : confirmCodeMail(appName, code, expiresAt);
    await outbox.add({ to: email, language, ...content[language] }, expiresAt);
  }
}
