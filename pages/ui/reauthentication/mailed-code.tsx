import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { fieldError, hasCode } from "../../api/api-error.js";
import type { ReauthenticateInput } from "../../api/documents.js";
import { request } from "../../api/request.js";
import { useKitText } from "../../language/text.js";
import { Button } from "../button.js";
import { Callout } from "../callout.js";
import { Field } from "../field.js";
import { Form, type Typed } from "../form.js";
import { RequestReauthenticationCodeDocument } from "./documents.js";
import { useText } from "./text.js";

interface Props {
  /** The challenge of the first mail. */
  firstId: string;
  prove(input: ReauthenticateInput): Promise<unknown>;
  onBack(): void;
}

export async function requestCode(): Promise<string> {
  return (await request(RequestReauthenticationCodeDocument, {})).requestReauthenticationCode.challengeId;
}

export function MailedCode({ firstId, prove, onBack }: Props): VNode {
  const text = useText();
  const { submit } = useKitText().reauthenticate;
  const [challengeId, setChallengeId] = useState(firstId);

  async function confirm(typed: Typed): Promise<void> {
    try {
      await prove({ mailedCode: { challengeId, confirmCode: typed("confirmCode") } });
    } catch (error) {
      throw hasCode(error, "CODE_EXPIRED") ? fieldError("confirmCode", text.codeExpired) : error;
    }
  }

  return (
    <>
      {/* A toast would be behind the dialog. */}
      <div role="status">{challengeId !== firstId && <Callout tone="good">{text.resent}</Callout>}</div>
      <Form key={challengeId} action={confirm} submit={submit} class="wide">
        <Field name="confirmCode" kind="code" label={text.code} hint={text.codeHint} focused />
      </Form>
      <div class="ways">
        <Form action={async () => setChallengeId(await requestCode())} submit={text.resend} look="link" />
        <Button look="link" onClick={onBack}>
          {text.otherWay}
        </Button>
      </div>
    </>
  );
}
