import type { VNode } from "preact";
import type { Provider } from "../api/providers.js";
import { useKitText } from "../language/text.js";
import { Form } from "./form.js";
import { ProviderMark } from "./provider-mark.js";

interface Props {
  provider: Provider;
  /** Usually a call of `leaveForProvider`. */
  action(): unknown;
  /** In place of "Continue with Google". */
  submit?: string;
}

export function ProviderButton({ provider: { name, label }, action, submit }: Props): VNode {
  const { continueWith } = useKitText();
  return (
    <Form
      action={action}
      submit={submit ?? continueWith(label)}
      look="plain"
      icon={<ProviderMark name={name} />}
      class="wide"
    />
  );
}
