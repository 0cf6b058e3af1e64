import type { VNode } from "preact";
import { Callout } from "../../ui/callout.js";
import { WithEmail } from "../../ui/with-email.js";
import { type Flow, linkOn, providerSignup, reset, signup } from "./progress.js";
import { useText } from "./text.js";

/** The way back to a step that waits for its code. */
export function Unfinished({ flow }: { flow: Flow }): VNode | null {
  const text = useText().unfinished;
  const waiting = flow.step.use();
  if (!waiting) return null;
  const { email, methods } = waiting;
  const words = flow === signup ? text.signup : flow === reset ? text.reset : text.signin;
  const waitsForCode = flow !== providerSignup && email !== "" && !methods?.includes("passkey");
  return (
    <Callout>
      <p>
        {waitsForCode ? <WithEmail words={words} email={email} /> : text.other}{" "}
        <a href={linkOn(flow.code, waiting)}>{waitsForCode ? text.resume : text.goOn}</a>
      </p>
    </Callout>
  );
}
