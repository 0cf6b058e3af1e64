import { CodeExpiredError, InvalidCredentialsError } from "../../base/errors/api-errors.js";
import { parseSecondFactorCode } from "../../base/input/code.js";
import { acceptFields, REQUIRED } from "../../base/input/fault.js";
import { parseCurrentPassword } from "../../base/input/password.js";
import type { AuditLog } from "../../core/audit/audit-log.js";
import type { Entrance, SignedIn, Wish } from "../../core/credentials/entrance.js";
import type { PasskeyAnswer, PasskeyCheck } from "../../core/credentials/passkey-check.js";
import type { PasswordCheck } from "../../core/credentials/password-check.js";
import type { FirstFactor, SecondStep } from "../../core/credentials/second-step.js";
import type { Identities } from "../../core/identities/identities.js";
import type { ProviderVisits } from "../../core/identities/provider-visits.js";
import type { Viewer } from "../../core/sessions/viewer.js";
import { passwordOf } from "./signin.js";
import type { CodeAnswer, SigninCodes } from "./signin-codes.js";

interface Parts {
  passwordCheck: PasswordCheck;
  passkeyCheck: PasskeyCheck;
  signinCodes: SigninCodes;
  visits: ProviderVisits;
  identities: Identities;
  secondStep: SecondStep;
  entrance: Entrance;
  audit: AuditLog;
}

interface Form {
  password?: string | null;
  confirmCode?: string | null;
  passkey?: PasskeyAnswer | null;
  mailedCode?: CodeAnswer | null;
  provider?: CodeAnswer | null;
}

/** A signed-in user proves again who they are, in any way that signs them in. */
export class Reauthentication {
  constructor(private readonly parts: Parts) {}

  async confirm(viewer: Viewer, typed: Form): Promise<SignedIn> {
    const { passwordCheck, passkeyCheck, signinCodes, secondStep, entrance } = this.parts;
    const { id, caller, session, cameByCookie } = viewer;
    const wish: Wish = { replaces: { ...session, cookie: session.cookie || cameByCookie } };
    const { passkey, mailedCode, provider } = typed;
    if (passkey) return entrance.letIn(await passkeyCheck.verify(passkey, caller, id), caller, wish);

    // Forms send an untouched box as an empty string.
    const typedCode = typed.confirmCode?.trim() ? parseSecondFactorCode(typed.confirmCode) : undefined;
    const answer = mailedCode ?? provider;
    if (answer) {
      const { confirmCode } = acceptFields({ confirmCode: typedCode });
      const first = await (mailedCode
        ? signinCodes.verify(answer, caller, id)
        : this.byProvider(viewer, answer));
      return secondStep.after(first, caller, wish, confirmCode);
    }
    const { password, confirmCode } = acceptFields({
      password: typeof typed.password === "string" ? parseCurrentPassword(typed.password) : REQUIRED,
      confirmCode: typedCode,
    });
    const { email } = await viewer.accountDespite("any step");
    const user = await passwordCheck.verify(email, password, caller, id);
    return secondStep.after(passwordOf(user), caller, wish, confirmCode);
  }

  private async byProvider({ id, caller }: Viewer, answer: CodeAnswer): Promise<FirstFactor> {
    const { visits, identities, audit } = this.parts;
    const { identity, consume } = await visits.open(answer, { to: "reauthenticate", userId: id }, caller);
    const method = `provider ${identity.provider}` as const;
    const user = await identities.findOwner(identity);
    if (user?.id === id) {
      await identities.noteUse(identity);
      return { user, method, outdated: () => new CodeExpiredError(), consume };
    }
    await consume();
    await audit.recordBounded({ type: "SIGNIN_FAILED", userId: id, actorId: null, caller, detail: method });
    const label = identities.labelOf(identity);
    throw new InvalidCredentialsError({
      en: `That account at ${label} is not linked to yours.`,
      ja: `その${label}のアカウントは、このアカウントと連携されていません。`,
    });
  }
}
