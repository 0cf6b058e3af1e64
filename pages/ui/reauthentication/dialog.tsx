import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { useAccount } from "../../api/account.js";
import { askToReauthenticate, reauthentication } from "../../api/session.js";
import { useKitText } from "../../language/text.js";
import { useRoute } from "../../navigation.js";
import { notify } from "../../notices.js";
import { useStore } from "../../store.js";
import { Dialog } from "../dialog.js";
import { WithEmail } from "../with-email.js";
import { Proof } from "./proof.js";
import { providerReturn } from "./provider-return.js";
import { useText } from "./text.js";

/** Open while a request waits. After a success, that request is sent again. */
export function ReauthenticationDialog(): VNode | null {
  const { title, lead } = useKitText().reauthenticate;
  const { repeat } = useText();
  const { email, secondFactorStep } = useAccount();
  const waiting = useStore(reauthentication);

  // A request must not wait for a dialog that is gone.
  useLayoutEffect(() => () => reauthentication.get()?.finish(false), [useRoute().path]);

  // No request outlives the trip to a provider, so the person is asked to send it again.
  useLayoutEffect(() => {
    const returned = providerReturn.get();
    // That step's screen has a `Proof` of its own.
    if (!returned || secondFactorStep === "CONFIRM") return;
    if (returned.refusal) {
      void askToReauthenticate().then((confirmed) => confirmed && notify(repeat));
    } else {
      providerReturn.set(undefined);
      notify(repeat);
    }
  }, []);

  if (!waiting) return null;
  const { finish } = waiting;
  return (
    <Dialog title={title} lead={<WithEmail words={lead} email={email} />} onClose={() => finish(false)}>
      <Proof onProved={() => finish(true)} />
    </Dialog>
  );
}
