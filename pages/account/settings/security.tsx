import type { VNode } from "preact";
import { refreshAccount } from "../../api/account.js";
import { useSigninOptions } from "../../api/session.js";
import { useQuery } from "../../api/use-query.js";
import { Loaded } from "../../ui/loaded.js";
import { View } from "../../ui/view.js";
import { SecurityDocument } from "./documents.js";
import { Identities, LinkOutcome } from "./identities.js";
import { Passkeys } from "./passkeys.js";
import { PasswordSection } from "./password.js";
import { useText } from "./text.js";
import { TwoStep } from "./two-step.js";

export function Security(): VNode {
  const text = useText().security;
  const { methods } = useSigninOptions();
  const query = useQuery(SecurityDocument, {});

  function reload(): void {
    query.reload();
    // The account's ways in have changed too. The query above shows an outage.
    refreshAccount().catch(() => {});
  }

  return (
    <View title={text.title} lead={text.lead}>
      <LinkOutcome onLinked={reload} />
      <Loaded query={query}>
        {({ account, passkeys, identities }) => (
          <>
            {methods.includes("PASSWORD") && <PasswordSection />}
            <Passkeys passkeys={passkeys} onChange={reload} />
            <Identities identities={identities} onChange={reload} />
            <TwoStep {...account} onChange={reload} />
          </>
        )}
      </Loaded>
    </View>
  );
}
