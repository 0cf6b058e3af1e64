import type { VNode } from "preact";
import { refreshAccount, useAccount } from "../../api/account.js";
import { fieldError, hasCode } from "../../api/api-error.js";
import { request } from "../../api/request.js";
import { useSigninOptions } from "../../api/session.js";
import { useKitText } from "../../language/text.js";
import { link, navigate, Redirect } from "../../navigation.js";
import { Field, HiddenUsername } from "../../ui/field.js";
import { Form, type Typed } from "../../ui/form.js";
import { Section, View } from "../../ui/view.js";
import { ChangePasswordDocument, SetPasswordDocument } from "./documents.js";
import { PATHS } from "./paths.js";
import { forgetChallenges } from "./progress.js";
import { useText } from "./text.js";

export function PasswordSection(): VNode {
  const { password: text, firstPassword } = useText();
  const [lead, label] = useAccount().hasPassword
    ? [text.sectionLead, text.change]
    : [firstPassword.sectionLead, firstPassword.submit];
  const action = (
    <a class="button plain" href={link(PATHS.password)}>
      {label}
    </a>
  );
  return <Section title={text.section} lead={lead} actions={action} />;
}

export function Password(): VNode {
  const { hasPassword } = useAccount();
  if (!useSigninOptions().methods.includes("PASSWORD")) return <Redirect to={link(PATHS.security)} />;
  return hasPassword ? <ChangePassword /> : <SetPassword />;
}

function SetPassword(): VNode {
  const { firstPassword: text, security } = useText();
  const { newPassword } = useKitText();
  const { email } = useAccount();

  async function set(typed: Typed): Promise<void> {
    await request(SetPasswordDocument, { newPassword: typed("newPassword") });
    forgetChallenges();
    navigate(link(PATHS.security), { replace: true, notice: text.done });
    await refreshAccount();
  }

  return (
    <View title={text.title} lead={text.lead} back={{ href: link(PATHS.security), label: security.title }}>
      <div class="card task">
        <Form action={set} submit={text.submit}>
          <HiddenUsername email={email} />
          <Field name="newPassword" kind="newPassword" label={newPassword} focused />
        </Form>
      </div>
    </View>
  );
}

function ChangePassword(): VNode {
  const { password: text, security } = useText();
  const { newPassword } = useKitText();
  const { email } = useAccount();

  async function change(typed: Typed): Promise<void> {
    const input = { currentPassword: typed("currentPassword"), newPassword: typed("newPassword") };
    try {
      await request(ChangePasswordDocument, { input });
    } catch (error) {
      throw hasCode(error, "INVALID_CREDENTIALS") ? fieldError("currentPassword", text.wrong) : error;
    }
    forgetChallenges();
    navigate(link(PATHS.security), { replace: true, notice: text.changed });
  }

  return (
    <View title={text.title} lead={text.lead} back={{ href: link(PATHS.security), label: security.title }}>
      <div class="card task">
        <Form action={change} submit={text.change}>
          <HiddenUsername email={email} />
          <Field
            name="currentPassword"
            kind="password"
            label={text.current}
            aside={<a href={link("/account/reset")}>{text.forgot}</a>}
            focused
          />
          <Field name="newPassword" kind="newPassword" label={newPassword} />
        </Form>
      </div>
    </View>
  );
}
