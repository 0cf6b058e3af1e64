import type { VNode } from "preact";
import { hasCode } from "../../api/api-error.js";
import { useSigninOptions } from "../../api/session.js";
import { useKitText } from "../../language/text.js";
import { link, navigate } from "../../navigation.js";
import { Button } from "../../ui/button.js";
import { Field, NameFields, typedNames } from "../../ui/field.js";
import { Form, type Typed } from "../../ui/form.js";
import { View } from "../../ui/view.js";
import { providerSignup, returnTo, secondFactor, startAgain, type Waiting } from "./progress.js";
import { mailSignupCode, SignupPolicy, useEmailHint } from "./signup.js";
import { useText } from "./text.js";

/** For an identity that no account has. The provider's suggestions fill the form, and a mailed code proves the email address. */
export function ProviderSignup({ waiting }: { waiting: Waiting }): VNode {
  const { challengeId: providerChallengeId, provider = "", remember } = waiting;
  const kit = useKitText();
  const { provider: text, signup, backToSignin } = useText();
  const { methods, providers, signup: policy } = useSigninOptions();
  // With providers alone, an older account has no way in, and this form is how it gets one.
  const linksByMail = methods.length === 0;

  async function register(typed: Typed): Promise<void> {
    const person = { ...typedNames(typed), email: typed("email") };
    try {
      await mailSignupCode({ ...person, provider, remember }, { ...person, providerChallengeId });
      providerSignup.step.forget();
    } catch (error) {
      if (!hasCode(error, "CODE_EXPIRED")) throw error;
      startAgain(providerSignup, text.expired(provider));
    }
  }

  function signInAndLink(): void {
    // That screen shows the way back to the app.
    const security = link("/account/security", { return_to: returnTo() });
    providerSignup.step.forget();
    navigate(link(secondFactor.start, { return_to: security }), {
      replace: true,
      notice: text.linkThere(provider),
    });
  }

  return (
    <View title={text.signupTitle} lead={(linksByMail ? text.signupLeadAlone : text.signupLead)(provider)}>
      {!(linksByMail && policy === "CLOSED") && <SignupPolicy />}
      <div class="stack">
        <Form action={register} submit={signup.submit} class="wide">
          <NameFields names={waiting} focused />
          <Field
            name="email"
            kind="email"
            label={kit.email}
            hint={useEmailHint()}
            defaultValue={waiting.email}
          />
        </Form>
        {(!linksByMail || providers.length > 1) && (
          <>
            <div class="divider">{signup.hasAccountAlone}</div>
            <div class="stack close-set">
              <Button onClick={signInAndLink}>{text.hasAccount(provider)}</Button>
            </div>
          </>
        )}
      </div>
      <div class="ways">
        <Button look="link" onClick={() => startAgain(providerSignup)}>
          {backToSignin}
        </Button>
      </div>
    </View>
  );
}
