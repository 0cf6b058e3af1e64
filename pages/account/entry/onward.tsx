import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { account } from "../../api/account.js";
import { ReturnUrlDocument, type ReturnUrlQuery } from "../../api/documents.js";
import { type Query, useQuery } from "../../api/use-query.js";
import { useKitText } from "../../language/text.js";
import { link, navigate, Redirect } from "../../navigation.js";
import { notice } from "../../notices.js";
import { Callout } from "../../ui/callout.js";
import { Loaded } from "../../ui/loaded.js";
import { View } from "../../ui/view.js";
import { isGoingInCircles, returnTo } from "./progress.js";
import { useText } from "./text.js";

/** Whether `return_to` may be followed is the server's to say. */
function useReturnUrl(url: string): Query<ReturnUrlQuery> {
  return useQuery(ReturnUrlDocument, { url });
}

/** Says early that `return_to` will not be followed. It does not show the URL, which a stranger may have worded. */
export function RefusalWarning({ url }: { url: string }): VNode | null {
  const { refused } = useText().onward;
  const { data, loading } = useReturnUrl(url);
  return !loading && data?.signinOptions.returnUrl === null ? (
    <Callout tone="warning">{refused.message}</Callout>
  ) : null;
}

/** Leaves for `return_to`, once the person is signed in or out. */
export function Onward({ state }: { state: "signedIn" | "signedOut" }): VNode {
  const { signedOut } = useKitText();
  const { done } = useText().reset;
  const news = notice.get();
  const url = returnTo();
  const kept = news === done ? news : undefined;
  // No app takes such a session. That screen leads back here.
  if (account.get()?.secondFactorStep) {
    return <Redirect to={link("/account/second-factor", { return_to: url })} notice={kept} />;
  }
  if (url) return <Return key={url} url={url} state={state} />;
  return state === "signedIn" ? (
    <Redirect to={link("/account")} notice={kept} />
  ) : (
    <Redirect to={link("/account/signin")} notice={signedOut} />
  );
}

function Return({ url, state }: { url: string; state: "signedIn" | "signedOut" }): VNode {
  const { onward: text, backToSignin } = useText();
  const query = useReturnUrl(url);
  const allowed = query.data?.signinOptions.returnUrl;
  const [isCircle, setIsCircle] = useState(false);

  useLayoutEffect(() => {
    if (!allowed) return;
    if (isGoingInCircles(allowed)) setIsCircle(true);
    else navigate(allowed, { replace: true });
  }, [allowed]);

  const home =
    state === "signedIn"
      ? { href: link("/account"), label: text.account }
      : { href: link("/account/signin"), label: backToSignin };
  // The link is there even while the page leaves: a browser may open an app's own scheme only at a press.
  const { href, label } = allowed ? { href: allowed, label: text.go } : home;
  const problem = allowed ? isCircle && text.circle : text.refused;
  return (
    <View title={text[state]}>
      <Loaded query={query}>
        {() => (
          <>
            {problem && <Callout tone="warning">{problem.message}</Callout>}
            <a class="button primary" href={href}>
              {label}
            </a>
            {problem && <p class="hint">{problem.hint}</p>}
          </>
        )}
      </Loaded>
    </View>
  );
}
