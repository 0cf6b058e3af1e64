import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { hasCode } from "../api/api-error.js";
import { VerifySecondFactorDocument, VerifySecondFactorWithPasskeyDocument } from "../api/documents.js";
import { request } from "../api/request.js";
import { beginPasskeySignin, presentPasskey, supportsPasskeys } from "../api/webauthn.js";
import { useKitText } from "../language/text.js";
import { Button } from "./button.js";
import { Callout } from "./callout.js";
import { Field } from "./field.js";
import { Form, type Typed } from "./form.js";

export interface SecondChallenge {
  challengeId: string;
  /** `totp`, `passkey` or both. An instance of an earlier release does not say, and means `totp`. */
  methods?: string[];
}

interface Props extends SecondChallenge {
  onVerified(): unknown;
  /** The challenge is over, and the first step must be taken again. */
  onExpired(): void;
}

/** The code or the passkey that follows a password, a mailed code or a provider. */
export function SecondStep({ challengeId, methods = ["totp"], onVerified, onExpired }: Props): VNode {
  const { secondStep: text, withPasskey } = useKitText();
  const [recovering, setRecovering] = useState(false);
  const takesCode = methods.includes("totp");

  async function finish(verified: Promise<unknown>): Promise<unknown> {
    try {
      await verified;
    } catch (error) {
      if (hasCode(error, "CODE_EXPIRED")) return onExpired();
      throw error;
    }
    return onVerified();
  }

  function byCode(typed: Typed): Promise<unknown> {
    const input = { challengeId, confirmCode: typed("confirmCode") };
    return finish(request(VerifySecondFactorDocument, { input }));
  }

  async function byPasskey(): Promise<unknown> {
    const passkey = await presentPasskey(await beginPasskeySignin());
    return finish(request(VerifySecondFactorWithPasskeyDocument, { challengeId, passkey }));
  }

  if (!takesCode && !supportsPasskeys) return <Callout tone="warning">{text.needsPasskey}</Callout>;

  // Two kinds of field, because a phone's number pad has no letters for a recovery code.
  const field = recovering
    ? ({ kind: "recoveryCode", label: text.recoveryCode, hint: text.recoveryCodeHint } as const)
    : ({ kind: "code", label: text.appCode, hint: text.appCodeHint } as const);
  return (
    <div class="stack close-set">
      {takesCode && (
        <Form key={field.kind} action={byCode} submit={text.submit} class="wide">
          <Field name="confirmCode" {...field} focused />
        </Form>
      )}
      {methods.includes("passkey") && supportsPasskeys && (
        <Form
          action={byPasskey}
          submit={withPasskey}
          look={takesCode ? "plain" : "primary"}
          icon="key"
          class="wide"
        />
      )}
      {takesCode && (
        <Button onClick={() => setRecovering(!recovering)}>
          {recovering ? text.useAppCode : text.useRecoveryCode}
        </Button>
      )}
      {!takesCode && <p class="hint">{text.lostPasskey}</p>}
    </div>
  );
}

/** The challenge that an error asks a second factor for. Any other error is thrown on. */
export function secondStepOf(error: unknown): SecondChallenge {
  if (!hasCode(error, "SECOND_FACTOR_REQUIRED")) throw error;
  const { challengeId, methods } = error.extensions;
  if (!challengeId) throw error;
  return { challengeId, methods };
}
