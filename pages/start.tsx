import { render, type VNode } from "preact";
import { useErrorBoundary } from "preact/hooks";
import { refreshAccount } from "./api/account.js";
import { receiveProviderAnswer } from "./api/providers.js";
import { loadSigninOptions } from "./api/session.js";
import { startRouter } from "./navigation.js";
import { site } from "./site.js";
import { Elsewhere, startFailure, Unavailable } from "./ui/problems.js";

/** Learns who is signed in, and draws an area. */
export async function start(area: VNode): Promise<void> {
  const root = document.getElementById("root") as HTMLElement;
  if (location.origin !== site.origin) return render(<Elsewhere />, root);

  try {
    // The sign-in form needs no store, so an outage that hides the account does not hide the form.
    await Promise.all([loadSigninOptions(), refreshAccount().catch(startFailure.set)]);
  } catch (error) {
    return render(<Unavailable error={error} />, root);
  }
  receiveProviderAnswer();
  startRouter();
  render(<Boundary>{area}</Boundary>, root);

  // Another tab or window may have signed in or out. The first event also comes when the back button revives the page.
  document.addEventListener("visibilitychange", askAgain);
  addEventListener("focus", askAgain);
}

function askAgain(): void {
  if (!document.hidden) refreshAccount().catch(startFailure.set);
}

function Boundary({ children }: { children: VNode }): VNode {
  const [error] = useErrorBoundary((thrown) => reportError(thrown));
  return error ? <Unavailable error={error} /> : children;
}
