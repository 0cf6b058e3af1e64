import type { VNode } from "preact";
import { useKitText } from "../../language/text.js";
import { Button } from "../../ui/button.js";
import { SecondStep, secondStepOf } from "../../ui/second-step.js";
import { View } from "../../ui/view.js";
import { WithEmail } from "../../ui/with-email.js";
import { finishSignin, secondFactor, startAgain, type Waiting, waitForCode } from "./progress.js";
import { useText } from "./text.js";

/** How long the server waits for the second factor. Its error does not say. */
const SECOND_FACTOR_MS = 10 * 60_000;

/** Leads on from a password, a mailed code or a provider: to the session, or to the second factor. */
export async function afterFirstStep(
  sent: Promise<unknown>,
  who: Omit<Waiting, "challengeId">,
): Promise<void> {
  const challenge = await sent.then(() => undefined, secondStepOf);
  return challenge ? askForSecondFactor({ ...who, ...challenge }) : finishSignin();
}

export function askForSecondFactor(waiting: Waiting, notice?: string): void {
  waitForCode(secondFactor, waiting, new Date(Date.now() + SECOND_FACTOR_MS).toISOString(), notice);
}

export function SecondFactor({
  waiting: { email, provider, challengeId, methods },
}: {
  waiting: Waiting;
}): VNode {
  const { expired } = useKitText().secondStep;
  const { secondFactor: text, backToSignin } = useText();
  const words = methods?.includes("passkey") ? text.leadWithPasskey : text.lead;
  return (
    <View
      title={text.title}
      lead={provider ? text.afterProvider(provider) : <WithEmail words={words} email={email} />}
    >
      <SecondStep
        challengeId={challengeId}
        methods={methods}
        onVerified={finishSignin}
        onExpired={() => startAgain(secondFactor, expired)}
      />
      <div class="ways">
        <Button look="link" onClick={() => startAgain(secondFactor)}>
          {backToSignin}
        </Button>
      </div>
    </View>
  );
}
