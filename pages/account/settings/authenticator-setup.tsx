import type { VNode } from "preact";
import { fieldError, hasCode } from "../../api/api-error.js";
import { request } from "../../api/request.js";
import { useKitText } from "../../language/text.js";
import { link, navigate, Redirect } from "../../navigation.js";
import { Field } from "../../ui/field.js";
import { Form, type Typed } from "../../ui/form.js";
import { focusHeading, Section, View } from "../../ui/view.js";
import { CopyButton } from "./copy-button.js";
import { BeginTotpSetupDocument, ConfirmTotpSetupDocument, type TotpSetup } from "./documents.js";
import { PATHS } from "./paths.js";
import { newRecoveryCodes, totpSetup } from "./progress.js";
import { QrCode } from "./qr-code.js";
import { useText } from "./text.js";

export async function beginSetup(): Promise<void> {
  totpSetup.open((await request(BeginTotpSetupDocument, {})).beginTotpSetup);
  focusHeading();
}

export function AuthenticatorSetup(): VNode {
  const { authenticator: text, security } = useText();
  if (!totpSetup.use().isOpen) return <Redirect to={link(PATHS.security)} />;
  return (
    <View title={text.title} back={{ href: link(PATHS.security), label: security.title }}>
      <AuthenticatorSteps onConfirmed={() => navigate(link(PATHS.recoveryCodes), { replace: true })} />
    </View>
  );
}

/** For a set-up that is open. When it is confirmed, the new recovery codes wait to be saved. */
export function AuthenticatorSteps({ onConfirmed }: { onConfirmed(): void }): VNode {
  const text = useText().authenticator;
  const { appCode, appCodeHint } = useKitText().secondStep;
  const { secret } = totpSetup.use();

  async function confirm(typed: Typed): Promise<void> {
    try {
      const answer = await request(ConfirmTotpSetupDocument, { confirmCode: typed("confirmCode") });
      newRecoveryCodes.open(answer.confirmTotpSetup.recoveryCodes);
    } catch (error) {
      if (!hasCode(error, "CODE_EXPIRED")) throw error;
      totpSetup.hideSecret();
      throw fieldError("confirmCode", text.expired);
    }
    totpSetup.forget();
    onConfirmed();
  }

  return (
    <>
      <Section title={text.addTitle} lead={secret ? text.addLead : text.hidden}>
        {secret ? <Seed {...secret} /> : <Form action={beginSetup} submit={text.again} look="plain" />}
      </Section>
      <Section title={text.codeTitle}>
        <Form action={confirm} submit={text.confirm} onCancel={totpSetup.forget} class="short">
          <Field name="confirmCode" kind="code" label={appCode} hint={appCodeHint} />
        </Form>
      </Section>
    </>
  );
}

function Seed({ secret, uri }: TotpSetup): VNode {
  const text = useText().authenticator;
  return (
    <div class="seed">
      <a class="button primary open-app" href={uri}>
        {text.openApp}
      </a>
      <QrCode value={uri} label={text.qrCode} />
      <div class="stack close-set">
        <p>{text.typeKey}</p>
        <code translate={false}>
          {secret.match(/.{1,4}/g)?.map((group, index) => (
            <span key={index}>{group}</span>
          ))}
        </code>
        <CopyButton value={secret} label={text.copyKey} />
      </div>
    </div>
  );
}
