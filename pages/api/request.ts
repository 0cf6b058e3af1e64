import { account, refreshAccount } from "./account.js";
import { hasCode, PageError } from "./api-error.js";
import { type Operation, send } from "./send.js";
import { askToReauthenticate } from "./session.js";

/** Sends an operation as the person on the screen. It asks for a fresh proof where the server wants one, and notices an ended session. */
export async function request<Data, Variables>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
): Promise<Data> {
  const sender = account.get()?.id;
  // The cookie is the browser's, not this tab's. A change must not reach whoever has signed in elsewhere since.
  const isChange = /^\s*mutation\b/.test(String(operation));
  if (sender && isChange && (await refreshAccount())?.id !== sender) throw new PageError("otherAccount");
  try {
    return await send(operation, variables);
  } catch (error) {
    // A role that makes a second factor compulsory can be given at any time. `SignedIn` then leads to that screen.
    if (hasCode(error, "SECOND_FACTOR_SETUP_REQUIRED")) await refreshAccount();
    if (hasCode(error, "REAUTHENTICATION_REQUIRED")) {
      const current = await refreshAccount();
      const needsDialog = current?.id === sender && current?.secondFactorStep !== "CONFIRM";
      if (needsDialog && (await askToReauthenticate())) return request(operation, variables);
    }
    // The cookie may have been replaced while the request was on its way. If not, this leads to sign-in.
    if (hasCode(error, "UNAUTHENTICATED") && sender && (await refreshAccount())?.id === sender) {
      return send(operation, variables);
    }
    throw error;
  }
}
