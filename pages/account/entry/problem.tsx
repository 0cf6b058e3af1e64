import type { VNode } from "preact";
import { useKitText } from "../../language/text.js";
import { useStore } from "../../store.js";
import { Alert } from "../../ui/callout.js";
import { messageOf } from "../../ui/explain.js";
import { problem } from "./progress.js";

export function Problem(): VNode {
  const kit = useKitText();
  const error = useStore(problem);
  return <Alert message={error ? messageOf(error, kit) : undefined} />;
}
