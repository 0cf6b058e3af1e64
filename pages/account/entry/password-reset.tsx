import type { VNode } from "preact";
import { account, readAccount, setAccount } from "../../api/account.js";
import { hasCode } from "../../api/api-error.js";
import { send } from "../../api/send.js";
import { useSigninOptions } from "../../api/session.js";
import { useKitText } from "../../language/text.js";
import { navigate } from "../../navigation.js";
import { Button } from "../../ui/button.js";
import { Callout } from "../../ui/callout.js";
import { Field, HiddenUsername } from "../../ui/field.js";
import { Form, type Typed } from "../../ui/form.js";
import { secondStepOf } from "../../ui/second-step.js";
import { View } from "../../ui/view.js";
import { WithEmail } from "../../ui/with-email.js";
import { RequestPasswordResetDocument, ResetPasswordDocument } from "./documents.js";
import {
  draft,
  enter,
  keepDraft,
  linkOn,
  reset,
  secondFactor,
  startAgain,
  type Waiting,
  waitForCode,
} from "./progress.js";
import { askForSecondFactor } from "./second-factor.js";
import { sendPassword } from "./signin.js";
import { useText } from "./text.js";
import { Unfinished } from "./unfinished.js";

export function PasswordReset(): VNode {
  const kit = useKitText();
  const text = useText();

  async function sendCode(typed: Typed): Promise<void> {
    const email = typed("email");
    const { challengeId, expiresAt } = (await send(RequestPasswordResetDocument, { email }))
      .requestPasswordReset;
    waitForCode(reset, { email, challengeId }, expiresAt);
  }

  return (
    <View title={text.reset.title} lead={text.reset.lead}>
      <Unfinished flow={reset} />
      <Form
        action={sendCode}
        submit={text.reset.submit}
        class="wide"
        onEdit={(typed) => keepDraft({ email: typed("email") })}
      >
        <Field
          name="email"
          kind="email"
          label={kit.email}
          defaultValue={draft().email ?? account.get()?.email}
          focused
        />
      </Form>
      <div class="ways">
        <a href={linkOn(secondFactor.start)}>{account.get() ? kit.cancel : text.backToSignin}</a>
      </div>
    </View>
  );
}

export function NewPassword({ waiting: { email, challengeId } }: { waiting: Waiting }): VNode {
  const kit = useKitText();
  const text = useText();
  const hasProviders = useSigninOptions().providers.length > 0;

  async function setPassword(typed: Typed): Promise<void> {
    const input = { challengeId, confirmCode: typed("confirmCode"), newPassword: typed("newPassword") };
    try {
      await send(ResetPasswordDocument, { input });
    } catch (error) {
      if (hasCode(error, "CODE_EXPIRED")) return startAgain(reset, error.message);
      throw error;
    }
    // The password is set even if this fails. The sign-in screen will then say why.
    const outcome = await sendPassword(email, input.newPassword)
      .then(() => undefined, secondStepOf)
      .then((secondStep) => ({ secondStep }))
      .catch(() => undefined);
    const notice = text.reset.done;
    const found = outcome && !outcome.secondStep ? await readAccount().catch(() => null) : null;
    reset.step.forget();
    // The reset has ended the session that this browser may have had.
    if (found) enter(found);
    else setAccount(null);
    if (outcome?.secondStep)
      askForSecondFactor({ email, remember: draft().remember, ...outcome.secondStep }, notice);
    else navigate(linkOn(secondFactor.start), { replace: true, notice });
  }

  return (
    <View title={text.reset.codeTitle} lead={<WithEmail words={text.signup.codeLead} email={email} />}>
      <Form action={setPassword} submit={text.reset.confirm} class="wide">
        <HiddenUsername email={email} />
        <Field name="confirmCode" kind="code" label={text.reset.code} hint={text.signup.codeHint} focused />
        <Field name="newPassword" kind="newPassword" label={kit.newPassword} />
        <Callout>
          {text.reset.warning}
          {hasProviders && text.reset.unlinks}
        </Callout>
      </Form>
      <div class="ways">
        <Button look="link" onClick={() => startAgain(reset)}>
          {text.reset.again}
        </Button>
      </div>
    </View>
  );
}
