import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { hasCode } from "../../api/api-error.js";
import { ReauthenticateDocument, type ReauthenticateInput } from "../../api/documents.js";
import { request } from "../../api/request.js";
import { useKitText } from "../../language/text.js";
import { Alert } from "../callout.js";
import { messageOf } from "../explain.js";
import { type SecondChallenge, SecondStep, secondStepOf } from "../second-step.js";
import { MailedCode, requestCode } from "./mailed-code.js";
import { providerReturn } from "./provider-return.js";
import { useText } from "./text.js";
import { Ways } from "./ways.js";

type Step =
  | { at: "ways"; hasExpired?: boolean; refusal?: unknown }
  | { at: "mailedCode"; challengeId: string }
  | { at: "secondFactor"; challenge: SecondChallenge };

/** The steps of a reauthentication: one of the account's ways in, then its second factor if the server asks. */
export function Proof({ onlyPasskey, onProved }: { onlyPasskey?: boolean; onProved(): unknown }): VNode {
  const kit = useKitText();
  const text = useText();
  const [step, setStep] = useState(firstStep);
  const frame = useRef<HTMLDivElement>(null);
  const shown = useRef(step.at);

  useLayoutEffect(() => providerReturn.set(undefined), []);

  // The control that had the focus went with the last step, and this one may have no field to take it.
  useLayoutEffect(() => {
    if (shown.current !== step.at && !frame.current?.contains(document.activeElement)) {
      frame.current?.querySelector("button")?.focus();
    }
    shown.current = step.at;
  }, [step.at]);

  async function prove(input: ReauthenticateInput): Promise<unknown> {
    try {
      await request(ReauthenticateDocument, { input });
    } catch (error) {
      return setStep({ at: "secondFactor", challenge: secondStepOf(error) });
    }
    return onProved();
  }

  async function mailCode(): Promise<void> {
    setStep({ at: "mailedCode", challengeId: await requestCode() });
  }

  const { hasExpired, refusal } = step.at === "ways" ? step : {};
  const reason = hasCode(refusal, "CODE_EXPIRED") ? text.tooLate : messageOf(refusal, kit);
  return (
    <div ref={frame} class="stack">
      <Alert message={hasExpired ? kit.secondStep.expired : refusal ? reason : undefined} />
      {step.at === "ways" && <Ways onlyPasskey={onlyPasskey} prove={prove} mailCode={mailCode} />}
      {step.at === "mailedCode" && (
        <MailedCode firstId={step.challengeId} prove={prove} onBack={() => setStep({ at: "ways" })} />
      )}
      {step.at === "secondFactor" && (
        <SecondStep
          {...step.challenge}
          onVerified={onProved}
          onExpired={() => setStep({ at: "ways", hasExpired: true })}
        />
      )}
    </div>
  );
}

function firstStep(): Step {
  const refusal = providerReturn.get()?.refusal;
  return hasCode(refusal, "SECOND_FACTOR_REQUIRED")
    ? { at: "secondFactor", challenge: secondStepOf(refusal) }
    : { at: "ways", refusal };
}
