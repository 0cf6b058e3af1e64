import type { VNode } from "preact";
import { setAccount, useAccount } from "../../api/account.js";
import { request } from "../../api/request.js";
import { useKitText } from "../../language/text.js";
import { link, navigate, Redirect } from "../../navigation.js";
import { Button } from "../../ui/button.js";
import { Callout } from "../../ui/callout.js";
import { Field } from "../../ui/field.js";
import { Form, type Typed } from "../../ui/form.js";
import { View } from "../../ui/view.js";
import { WithEmail } from "../../ui/with-email.js";
import { ConfirmEmailChangeDocument, RequestEmailChangeDocument } from "./documents.js";
import { PATHS } from "./paths.js";
import { emailChange, forgetChallenges } from "./progress.js";
import { useText } from "./text.js";

async function sendCode(newEmail: string, notice?: string): Promise<void> {
  const { requestEmailChange } = await request(RequestEmailChangeDocument, { newEmail });
  emailChange.keep({ challengeId: requestEmailChange.challengeId, newEmail }, requestEmailChange.expiresAt);
  navigate(link(PATHS.emailCode), { notice });
}

export function NewEmail(): VNode {
  const { email: text, profile } = useText();
  const { email } = useAccount();
  const back = { href: link(PATHS.profile), label: profile.title };
  return (
    <View title={text.title} lead={<WithEmail words={text.lead} email={email} />} back={back}>
      <div class="card task">
        <WaitingEmail />
        <Form action={(typed) => sendCode(typed("newEmail").trim())} submit={text.send}>
          <Field
            name="newEmail"
            kind="newEmail"
            label={text.newEmail}
            hint={text.newEmailHint}
            defaultValue={emailChange.get()?.newEmail}
            focused
          />
        </Form>
      </div>
    </View>
  );
}

export function EmailCode(): VNode {
  const { email: text } = useText();
  const { cancel } = useKitText();
  const account = useAccount();
  const waiting = emailChange.use();
  if (!waiting) return <Redirect to={link(PATHS.profile)} />;
  const { challengeId, newEmail } = waiting;

  async function confirm(typed: Typed): Promise<void> {
    const input = { challengeId, confirmCode: typed("confirmCode") };
    const { confirmEmailChange } = await request(ConfirmEmailChangeDocument, { input });
    setAccount({ ...account, ...confirmEmailChange });
    forgetChallenges();
    navigate(link(PATHS.profile), { replace: true, notice: text.changed });
  }

  const back = { href: link(PATHS.email), label: text.other };
  return (
    <View title={text.codeTitle} lead={<WithEmail words={text.codeLead} email={newEmail} />} back={back}>
      <div class="card task">
        <Form key={challengeId} action={confirm} submit={text.confirm} class="wide">
          <Field name="confirmCode" kind="code" label={text.code} hint={text.codeHint} focused />
        </Form>
        <div class="ways">
          <Form action={() => sendCode(newEmail, text.resent)} submit={text.resend} look="link" />
          <Button look="link" onClick={emailChange.forget}>
            {cancel}
          </Button>
        </div>
      </div>
    </View>
  );
}

/** Leads back to a change that waits for its code. */
export function WaitingEmail(): VNode | null {
  const text = useText().email;
  const waiting = emailChange.use();
  if (!waiting) return null;
  return (
    <Callout>
      <p>
        <WithEmail words={text.waiting} email={waiting.newEmail} />{" "}
        <a href={link(PATHS.emailCode)}>{text.resume}</a>
      </p>
    </Callout>
  );
}
