import type { VNode } from "preact";
import { hasCode } from "../../api/api-error.js";
import { send } from "../../api/send.js";
import { useSigninOptions } from "../../api/session.js";
import { useKitText } from "../../language/text.js";
import { notify } from "../../notices.js";
import { useStore } from "../../store.js";
import { Button } from "../../ui/button.js";
import { Callout } from "../../ui/callout.js";
import { Field, NameFields, typedNames } from "../../ui/field.js";
import { Form, type Typed } from "../../ui/form.js";
import { View } from "../../ui/view.js";
import { WithEmail } from "../../ui/with-email.js";
import {
  RegisterTemporaryUserDocument,
  type RegisterTemporaryUserInput,
  RegisterUserDocument,
  ResendConfirmCodeDocument,
} from "./documents.js";
import { invitedEmail } from "./mail-links.js";
import { Problem } from "./problem.js";
import {
  draft,
  keepDraft,
  linkOn,
  secondFactor,
  signup,
  startAgain,
  type Waiting,
  waitForCode,
} from "./progress.js";
import { ProviderButtons } from "./providers.js";
import { afterFirstStep } from "./second-factor.js";
import { useText } from "./text.js";
import { Unfinished } from "./unfinished.js";

export async function mailSignupCode(
  who: Omit<Waiting, "challengeId">,
  input: RegisterTemporaryUserInput,
): Promise<void> {
  const { temporaryUserId, expiresAt } = (await send(RegisterTemporaryUserDocument, { input }))
    .registerTemporaryUser;
  waitForCode(signup, { ...who, challengeId: temporaryUserId }, expiresAt);
}

export function Signup(): VNode {
  const kit = useKitText();
  const text = useText().signup;
  const { methods, providers } = useSigninOptions();
  const hasForm = methods.includes("PASSWORD") || methods.includes("CODE");
  const hasProviders = providers.length > 0;
  const invited = useStore(invitedEmail);
  const emailHint = useEmailHint();
  const leadWithoutForm = hasProviders ? text.leadByProvider : text.impossible;
  return (
    <View title={text.title} lead={hasForm ? text.lead : leadWithoutForm}>
      <Unfinished flow={signup} />
      <Problem />
      {(hasForm || hasProviders) && (
        <>
          <SignupPolicy />
          <div class="stack">
            {hasForm && <SignupForm key={invited} />}
            {hasForm && hasProviders && <div class="divider">{kit.or}</div>}
            {hasProviders && (
              <div class="stack close-set">
                <ProviderButtons />
              </div>
            )}
          </div>
          {!hasForm && emailHint && <p class="hint">{emailHint}</p>}
        </>
      )}
      <div class="ways">
        <ToSignin />
      </div>
    </View>
  );
}

function SignupForm(): VNode {
  const kit = useKitText();
  const text = useText().signup;
  const { methods, passwordMinLength } = useSigninOptions();
  const isOptional = methods.includes("CODE");
  const typedBefore = draft();

  function register(typed: Typed): Promise<void> {
    const person = { ...typedNames(typed), email: typed("email") };
    const password = typed("password");
    return mailSignupCode(person, isOptional && !password ? person : { ...person, password });
  }

  return (
    <Form
      action={register}
      submit={text.submit}
      class="wide"
      onEdit={(typed) => keepDraft({ ...typedNames(typed), email: typed("email") })}
    >
      <NameFields names={typedBefore} focused />
      <Field
        name="email"
        kind="email"
        label={kit.email}
        hint={useEmailHint()}
        defaultValue={typedBefore.email}
      />
      {methods.includes("PASSWORD") &&
        (isOptional ? (
          <Field
            name="password"
            kind="optionalPassword"
            label={text.optionalPassword}
            hint={text.optionalPasswordHint(passwordMinLength)}
          />
        ) : (
          <Field name="password" kind="newPassword" label={kit.password} />
        ))}
    </Form>
  );
}

/** Says who may sign up. A closed site keeps its form: for `ADMIN_EMAILS`, and for an account that an admin has made. */
export function SignupPolicy(): VNode | null {
  const text = useText().signup;
  const { signup: policy } = useSigninOptions();
  if (policy === "OPEN") return null;
  return policy === "INVITED" ? (
    <Callout>{text.invited}</Callout>
  ) : (
    <Callout tone="warning">{text.closed}</Callout>
  );
}

export function useEmailHint(): string | undefined {
  const { domains } = useText().signup;
  const { signupDomains } = useSigninOptions();
  return signupDomains.length > 0 ? domains(signupDomains.map((domain) => `@${domain}`)) : undefined;
}

export function Confirmation({ waiting }: { waiting: Waiting }): VNode {
  const { email, remember, provider, challengeId: temporaryUserId } = waiting;
  const {
    signup: text,
    provider: { again, expired },
    otherEmail,
  } = useText();

  function startAgainIfOver(error: unknown): void {
    if (!hasCode(error, "CODE_EXPIRED")) throw error;
    startAgain(signup, provider ? expired(provider) : error.message);
  }

  async function confirm(typed: Typed): Promise<void> {
    const input = { temporaryUserId, confirmCode: typed("confirmCode") };
    await afterFirstStep(send(RegisterUserDocument, { input, remember }), { email, remember });
    signup.step.forget();
  }

  async function resend(): Promise<void> {
    await send(ResendConfirmCodeDocument, { temporaryUserId });
    notify(text.resent);
  }

  return (
    <View title={text.codeTitle} lead={<WithEmail words={text.codeLead} email={email} />}>
      <Form action={(typed) => confirm(typed).catch(startAgainIfOver)} submit={text.confirm} class="wide">
        <Field name="confirmCode" kind="code" label={text.code} hint={text.codeHint} focused />
      </Form>
      <div class="ways">
        <Form action={() => resend().catch(startAgainIfOver)} submit={text.resend} look="link" />
        {/* A provider's answer went into this sign-up, so the next one needs a new answer. */}
        <Button look="link" onClick={() => startAgain(signup, provider && again(provider))}>
          {otherEmail}
        </Button>
        {/* An email address that has an account gets a mail without a code. */}
        <ToSignin />
      </div>
    </View>
  );
}

function ToSignin(): VNode {
  const text = useText().signup;
  return (
    <div>
      {text.hasAccount}
      <a href={linkOn(secondFactor.start)}>{text.signin}</a>
    </div>
  );
}
