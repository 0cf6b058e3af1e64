import { NIL, v7 as uuidv7 } from "uuid";
import type { Caller } from "../../base/caller.js";
import { CodeExpiredError, ForbiddenError } from "../../base/errors/api-errors.js";
import { tidyEmail } from "../../base/input/email.js";
import { acceptFields, type Fault, REQUIRED } from "../../base/input/fault.js";
import { parseKana, parseNames } from "../../base/input/name.js";
import { type Profile, toStoredProfile } from "../../base/input/profile.js";
import type { Settings } from "../../base/settings/settings.js";
import { checkProfile, type ProfileSchema } from "../../core/accounts/profile-schema.js";
import type { NewUser, User, Users } from "../../core/accounts/users.js";
import type { Admission } from "../../core/admission/admission.js";
import { attemptOf, type BeforeSignup, type SignupAttempt } from "../../core/admission/before-signup.js";
import { parseNewEmail } from "../../core/admission/signup-domains.js";
import {
  type EmailedCode,
  type EmailedCodeParts,
  EmailedCodes,
} from "../../core/challenges/emailed-codes.js";
import type { BreachCheck } from "../../core/credentials/breach-check.js";
import type { Entrance, SignedIn } from "../../core/credentials/entrance.js";
import type { MailboxProof } from "../../core/credentials/mailbox-proof.js";
import type { SecondStep } from "../../core/credentials/second-step.js";
import { requireMethod, type WaysIn } from "../../core/credentials/ways-in.js";
import type { Identities, Identity } from "../../core/identities/identities.js";
import { unlinkedIdentities } from "../../core/identities/unlinked.js";
import type { SessionOptions } from "../../core/sessions/tokens.js";
import type { CodeMailName, PlainMailName } from "../../platform/mail/templates.js";
import { parseNewPassword } from "../../platform/passwords/new-password.js";
import type { PasswordHasher } from "../../platform/passwords/password-hasher.js";

export interface SignupForm {
  email: string;
  password?: string | null;
  providerChallengeId?: string | null;
  familyName?: string | null;
  firstName?: string | null;
  familyNameKana?: string | null;
  firstNameKana?: string | null;
  profile?: Profile | null;
}

interface Parts extends EmailedCodeParts {
  settings: Settings;
  users: Users;
  passwords: PasswordHasher;
  breaches: BreachCheck;
  admission: Admission;
  identities: Identities;
  ways: WaysIn;
  mailboxProof: MailboxProof;
  secondStep: SecondStep;
  entrance: Entrance;
  profileSchema?: ProfileSchema;
  beforeSignup?: BeforeSignup;
}

interface Signup {
  user: NewUser;
  identity?: Identity;
}

const NOBODY = { id: NIL, hasPassword: false };

const ONLY_BY_PROVIDER = {
  en: 'Sign up through a provider. The server\'s setting SIGNIN_METHODS has neither "password" nor "code".',
  ja: "外部サービスから登録してください。サーバーの設定 SIGNIN_METHODS に password も code も含まれていません。",
};

const outdated = (): Error => new CodeExpiredError();

/**
 * Signing up in two steps. An address that has an account, or may not have one, goes through the very same
 * steps; only the mail differs, and its code is never told to anyone.
 */
export class Registration {
  private readonly pending: EmailedCodes<Signup>;

  constructor(private readonly parts: Parts) {
    const lifetimeSeconds = parts.settings.CONFIRM_CODE_SECONDS;
    this.pending = new EmailedCodes({ purpose: "signup", digits: 6, lifetimeSeconds }, parts);
  }

  async begin(form: SignupForm, caller: Caller): Promise<{ temporaryUserId: string; expiresAt: Date }> {
    const { settings, passwords, breaches, profileSchema } = this.parts;
    const { email, password, profile, ...names } = acceptFields({
      email: parseNewEmail(form.email, settings),
      password: this.parsePassword(form),
      ...parseNames(form),
      familyNameKana: parseKana(form.familyNameKana),
      firstNameKana: parseKana(form.firstNameKana),
      ...(await checkProfile(form.profile, profileSchema)),
    });
    const person = { email, ...names, kagibanProfile: toStoredProfile(profile) };
    const unlinked = unlinkedIdentities(this.parts);
    const { providerChallengeId } = form;
    const waiting =
      typeof providerChallengeId === "string" ? await unlinked.find(providerChallengeId) : undefined;

    if (password) await passwords.requireRoom();
    return this.pending.underMailLimits(email, caller, async () => {
      await this.askProgram(attemptOf(person, waiting?.payload, caller), caller);
      if (password) await breaches.requireUnknown("password", password, caller);
      const passwordHash = password ? await passwords.hash(password, caller) : null;
      if (waiting) await unlinked.consume(waiting);
      const user = { id: uuidv7(), passwordHash, ...person };
      const signup = await this.pending.open(email, { user, identity: waiting?.payload });
      await this.mail(signup, caller);
      return { temporaryUserId: signup.id, expiresAt: new Date(signup.expiresAtMs) };
    });
  }

  async resend(temporaryUserId: string, caller: Caller): Promise<void> {
    const signup = await this.pending.find(temporaryUserId);
    await this.pending.underMailLimits(signup.payload.email, caller, () => this.mail(signup, caller));
  }

  async confirm(
    typed: { temporaryUserId: string; confirmCode: string },
    caller: Caller,
    options: SessionOptions,
  ): Promise<SignedIn> {
    const { settings, admission, identities, entrance } = this.parts;
    const { confirmCode } = acceptFields({ confirmCode: this.pending.parse(typed.confirmCode) });
    const signup = await this.pending.find(typed.temporaryUserId);
    if (!(await this.pending.isRight(signup, confirmCode, caller)))
      throw await this.pending.wrongCode(signup);
    const { user, identity } = signup.payload;
    // The settings may have changed since the first step.
    if (identity && !identities.isUsable(identity)) throw outdated();
    if (!identity) requireMethod(settings, user.passwordHash ? "password" : "code");

    // The row comes first, under an id that was fixed at the start. So the code still works after
    // the database has failed, even if it had stored the row and only its answer was lost.
    const created = await admission.create({ user, identity, provedBy: "mailed code" }, caller);
    await this.pending.consume(signup);
    if (!created && identity) return this.linkToStranded(user.email, identity, caller, options);
    if (!created) throw outdated();
    const proof = { id: created.id, credentialsVersion: 0 };
    return entrance.letIn({ proof, method: "sign-up code", factors: 1, isSignup: true, outdated }, caller, {
      options,
    });
  }

  /** Counted before it runs, and never given back: otherwise refusals would be free guesses at the hook. */
  private async askProgram(attempt: SignupAttempt, { network }: Caller): Promise<void> {
    const { beforeSignup, limits, limiter } = this.parts;
    if (!beforeSignup) return;
    await limiter.spend(limits.onSignupHook(network), async () => {});
    await beforeSignup(attempt);
  }

  /** Null for an account without a password. Forms send an untouched box as an empty string. */
  private parsePassword({ email, password, providerChallengeId }: SignupForm): string | null | Fault {
    const { settings } = this.parts;
    const { SIGNIN_METHODS } = settings;
    if (!password && (typeof providerChallengeId === "string" || SIGNIN_METHODS.includes("code")))
      return null;
    if (!password && !SIGNIN_METHODS.includes("password")) throw new ForbiddenError(ONLY_BY_PROVIDER);
    requireMethod(settings, "password");
    return typeof password === "string" ? parseNewPassword(password, tidyEmail(email), settings) : REQUIRED;
  }

  /** The one case in which an email address links an identity: its account has no other way in. */
  private async linkToStranded(
    email: string,
    identity: Identity,
    caller: Caller,
    options: SessionOptions,
  ): Promise<SignedIn> {
    const { users, ways, mailboxProof, secondStep } = this.parts;
    const found = await users.findStored("email", email);
    if (!found || (await ways.hasAny(found))) throw outdated();
    const user = await mailboxProof.beforeSignin(found, caller);
    return secondStep.after({ user, method: "sign-up code", outdated, identity }, caller, { options });
  }

  private async mail(signup: EmailedCode<Signup>, caller: Caller): Promise<void> {
    const { identity } = signup.payload;
    const provider = identity && this.parts.identities.labelOf(identity);
    const existing = await this.parts.users.findStored("email", signup.payload.user.email);
    const name = await this.chooseMail(signup.payload, existing);
    await this.pending.mail(signup, caller, name, {
      provider,
      isUnproved: existing?.kagibanUnproved === true,
    });
  }

  /** It makes the same queries for every outcome. */
  private async chooseMail(
    { user, identity }: Signup,
    existing: User | undefined,
  ): Promise<CodeMailName | PlainMailName> {
    const { settings, admission, ways } = this.parts;
    const isAdmitted = await admission.wouldAdmit(user.email);
    const isStranded = identity && !(await ways.hasAny(existing ?? NOBODY));
    if (existing) return isStranded ? "identityLinkCode" : "signupAddressTaken";
    if (isAdmitted) return "signupCode";
    return settings.SIGNUP === "closed" ? "signupClosed" : "signupNotInvited";
  }
}
