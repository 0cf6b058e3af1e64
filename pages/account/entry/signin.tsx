import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { lastAccount } from "../../api/account.js";
import type { PasskeyAnswerInput } from "../../api/documents.js";
import { send } from "../../api/send.js";
import { useSigninOptions } from "../../api/session.js";
import { supportsPasskeys } from "../../api/webauthn.js";
import { duration } from "../../language/format.js";
import { useKitText } from "../../language/text.js";
import { notify } from "../../notices.js";
import { site } from "../../site.js";
import { Button } from "../../ui/button.js";
import { Callout } from "../../ui/callout.js";
import { Checkbox } from "../../ui/choice.js";
import { Field } from "../../ui/field.js";
import { Form, type Typed } from "../../ui/form.js";
import { View } from "../../ui/view.js";
import { SigninDocument, SigninWithPasskeyDocument } from "./documents.js";
import { PasskeyOffer } from "./passkey-offer.js";
import { Problem } from "./problem.js";
import {
  draft,
  finishSignin,
  keepDraft,
  linkOn,
  problem,
  providerSignup,
  reset,
  secondFactor,
  signinCode,
  signup,
} from "./progress.js";
import { ProviderButtons } from "./providers.js";
import { afterFirstStep } from "./second-factor.js";
import { mailSigninCode } from "./signin-code.js";
import { useText } from "./text.js";
import { Unfinished } from "./unfinished.js";

export function sendPassword(email: string, password: string): Promise<unknown> {
  return send(SigninDocument, { input: { email, password }, remember: draft().remember });
}

function signInWithPassword(typed: Typed): Promise<void> {
  const email = typed("email");
  return afterFirstStep(sendPassword(email, typed("password")), { email, remember: draft().remember });
}

async function signInWithPasskey(input: PasskeyAnswerInput): Promise<void> {
  await send(SigninWithPasskeyDocument, { input, remember: draft().remember });
  await finishSignin();
}

/** Draws the ways in that the server has on: a form for those that begin with an email address, and buttons. */
export function Signin(): VNode {
  const kit = useKitText();
  const text = useText().signin;
  const { methods, providers, signup: policy } = useSigninOptions();
  const hasPassword = methods.includes("PASSWORD");
  const hasCode = methods.includes("CODE");
  const hasPasskey = methods.includes("PASSKEY") && supportsPasskeys;
  const hasForm = hasPassword || hasCode;
  const hasChoice = hasPassword && hasCode;
  const hasButtons = hasChoice || hasPasskey || providers.length > 0;

  const [prefersCode, setPrefersCode] = useState(draft().prefersCode);
  const byCode = hasCode && (!hasPassword || Boolean(prefersCode));
  const [offer] = useState(() => new PasskeyOffer((answer) => signInWithPasskey(answer).catch(problem.set)));

  // The browser shows its suggestions at the email field.
  useLayoutEffect(() => {
    if (hasPasskey && hasForm) void offer.start();
    return () => offer.stop();
  }, []);

  function switchForm(): void {
    notify(undefined);
    keepDraft({ prefersCode: !byCode });
    setPrefersCode(!byCode);
  }

  return (
    <View title={text.title} lead={text.lead(site.name)}>
      {[secondFactor, signinCode, providerSignup, signup, reset].map((flow) => (
        <Unfinished key={flow.name} flow={flow} />
      ))}
      <Problem />
      <div class="stack">
        {hasForm && <EmailForm key={byCode} byCode={byCode} suggestsPasskeys={hasPasskey} />}
        {hasForm && hasButtons && <div class="divider">{kit.or}</div>}
        {hasButtons && (
          <div class="stack close-set">
            <ProviderButtons />
            {hasChoice && (
              <Button icon={byCode ? "lock" : "mail"} onClick={switchForm}>
                {byCode ? text.withPassword : text.withCode}
              </Button>
            )}
            {hasPasskey && (
              <Form
                action={() => offer.ask(signInWithPasskey)}
                submit={text.withPasskey}
                look={hasForm || providers.length > 0 ? "plain" : "primary"}
                icon="key"
                class="wide"
              />
            )}
          </div>
        )}
        {!hasForm &&
          (hasButtons ? <Remember /> : <Callout tone="warning">{kit.errors.passkeyFailed}</Callout>)}
      </div>
      {/* Without a form, a provider's button is the sign-up too. */}
      {hasForm && policy !== "CLOSED" && (
        <div class="ways">
          <div>
            {policy === "INVITED" ? text.invited : text.noAccount}
            <a href={linkOn(signup.start)}>{text.signup}</a>
          </div>
        </div>
      )}
    </View>
  );
}

function EmailForm({ byCode, suggestsPasskeys }: { byCode: boolean; suggestsPasskeys: boolean }): VNode {
  const kit = useKitText();
  const text = useText().signin;
  const [{ email }] = useState(draft);
  return (
    <Form
      action={byCode ? (typed) => mailSigninCode(typed("email")) : signInWithPassword}
      submit={byCode ? text.sendCode : text.submit}
      class="wide"
      onEdit={(typed) => keepDraft({ email: typed("email") })}
    >
      <Field
        name="email"
        kind={suggestsPasskeys ? "emailOrPasskey" : "email"}
        label={kit.email}
        defaultValue={email ?? lastAccount.get()?.email}
        focused
      />
      {!byCode && (
        <Field
          name="password"
          kind="password"
          label={kit.password}
          aside={<a href={linkOn(reset.start)}>{text.forgot}</a>}
        />
      )}
      <Remember />
    </Form>
  );
}

/** It counts for every way in on the screen. */
function Remember(): VNode | null {
  const text = useText().signin;
  const { rememberSeconds } = useSigninOptions();
  const [{ remember }] = useState(draft);
  if (!rememberSeconds) return null;
  return (
    <Checkbox
      name="remember"
      label={text.remember(duration(rememberSeconds))}
      defaultChecked={remember}
      onChange={(checked) => keepDraft({ remember: checked })}
    />
  );
}
