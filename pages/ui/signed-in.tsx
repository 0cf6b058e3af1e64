import { type ComponentChildren, Fragment, type VNode } from "preact";
import { account, lastAccount } from "../api/account.js";
import { useKitText } from "../language/text.js";
import { link, Redirect, useRoute } from "../navigation.js";
import { useStore } from "../store.js";
import { Loading } from "./loaded.js";
import { Unavailable } from "./problems.js";
import { useIsReturning } from "./reauthentication/provider-return.js";

const SECOND_FACTOR = "/account/second-factor";

/** Draws its children for a full session. It leads anyone else to sign-in or to the second factor, and back. */
export function SignedIn({ children }: { children: ComponentChildren }): VNode {
  const text = useKitText();
  const current = useStore(account);
  const { path } = useRoute();
  if (useIsReturning()) return <Loading />;
  if (current === undefined) return <Unavailable />;
  if (!current) return <Redirect to={signinAndBack()} notice={lastAccount.get() && text.sessionEnded} />;
  if (current.secondFactorStep && path !== SECOND_FACTOR) return <Redirect to={andBack(SECOND_FACTOR)} />;
  // Another tab may have signed in as somebody else. Then nothing on the screen may stay.
  return <Fragment key={current.id}>{children}</Fragment>;
}

export function signinAndBack(): string {
  return andBack("/account/signin");
}

function andBack(path: string): string {
  const here = location.pathname + location.search;
  return link(path, { return_to: here === link("/account") ? undefined : here });
}
