import type { VNode } from "preact";
import { hasCode } from "../../api/api-error.js";
import { send } from "../../api/send.js";
import { notify } from "../../notices.js";
import { useStore } from "../../store.js";
import { Button } from "../../ui/button.js";
import { Alert, Callout } from "../../ui/callout.js";
import { Field } from "../../ui/field.js";
import { Form, type Typed } from "../../ui/form.js";
import { View } from "../../ui/view.js";
import { WithEmail } from "../../ui/with-email.js";
import { RequestSigninCodeDocument, SigninWithCodeDocument } from "./documents.js";
import { type CodeLink, codeLink } from "./mail-links.js";
import { draft, linkOn, signinCode, startAgain, type Waiting, waitForCode } from "./progress.js";
import { afterFirstStep } from "./second-factor.js";
import { useText } from "./text.js";

const ID_START_LENGTH = 6;

export async function mailSigninCode(email: string, remember = draft().remember): Promise<void> {
  const { challengeId, expiresAt } = (await send(RequestSigninCodeDocument, { email })).requestSigninCode;
  codeLink.set(undefined);
  waitForCode(signinCode, { email, remember, challengeId }, expiresAt);
}

export function SigninCode({ waiting }: { waiting: Waiting }): VNode {
  const { email, remember, challengeId } = waiting;
  const { signinCode: text, signup, reset, backToSignin } = useText();
  const opened = useStore(codeLink);
  // Another mail's code would only use up one of this challenge's attempts.
  const linkedCode = opened && isFor(challengeId, opened) ? opened.code : undefined;

  async function signIn(typed: Typed): Promise<void> {
    const input = { challengeId, confirmCode: typed("confirmCode") };
    try {
      await afterFirstStep(send(SigninWithCodeDocument, { input, remember }), { email, remember });
      signinCode.step.forget();
    } catch (error) {
      if (!hasCode(error, "CODE_EXPIRED")) throw error;
      startAgain(signinCode, error.message);
    }
  }

  async function resend(): Promise<void> {
    await mailSigninCode(email, remember);
    notify(text.resent);
  }

  return (
    <View title={signup.codeTitle} lead={<WithEmail words={text.lead} email={email} />}>
      <Alert message={opened && linkedCode === undefined ? text.olderLink : undefined} />
      <Form
        key={`${challengeId} ${linkedCode}`}
        action={signIn}
        submit={text.submit}
        class="wide"
        sendsAtOnce={linkedCode !== undefined}
      >
        <Field
          name="confirmCode"
          kind="code"
          label={reset.code}
          hint={signup.codeHint}
          defaultValue={linkedCode}
          focused
        />
      </Form>
      <div class="ways">
        <Form action={resend} submit={text.resend} look="link" />
        <Button look="link" onClick={() => startAgain(signinCode)}>
          {backToSignin}
        </Button>
      </div>
    </View>
  );
}

/** For a mail's link in a browser that waits for no code: another device, a mail scanner, or too late. */
export function StrayLink(): VNode {
  const { title, lead, advice, again } = useText().signinCode.stray;
  return (
    <View title={title} lead={lead}>
      <Callout>{advice}</Callout>
      <a class="button plain" href={linkOn(signinCode.start)}>
        {again}
      </a>
    </View>
  );
}

function isFor(challengeId: string, { idStart }: CodeLink): boolean {
  return idStart === challengeId.slice(0, ID_START_LENGTH);
}
