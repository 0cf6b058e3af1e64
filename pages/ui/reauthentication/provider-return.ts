import { useLayoutEffect, useState } from "preact/hooks";
import { ReauthenticateDocument } from "../../api/documents.js";
import { takeProviderAnswer } from "../../api/providers.js";
import { request } from "../../api/request.js";
import { createStore } from "../../store.js";

/** How a reauthentication at a provider has ended, until the person is told. A second factor is a refusal too. */
export const providerReturn = createStore<{ refusal?: unknown } | undefined>(undefined);

/** Hands in the answer that this page was opened with. It replaces the cookie, so no screen may load meanwhile. */
export function useIsReturning(): boolean {
  const [answer, setAnswer] = useState(() => takeProviderAnswer("reauthentication"));
  useLayoutEffect(() => {
    if (!answer) return;
    void request(ReauthenticateDocument, { input: { provider: answer.input } })
      .then(
        () => providerReturn.set({}),
        (refusal: unknown) => providerReturn.set({ refusal }),
      )
      .then(() => setAnswer(undefined));
  }, []);
  return answer !== undefined;
}
