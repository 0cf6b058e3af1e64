import type { VNode } from "preact";
import { refreshAccount, setAccount, useAccount } from "../../api/account.js";
import { useSigninOptions } from "../../api/session.js";
import { useQuery } from "../../api/use-query.js";
import { supportsPasskeys } from "../../api/webauthn.js";
import { site } from "../../site.js";
import { Form } from "../../ui/form.js";
import { List, Row } from "../../ui/list.js";
import { Loaded } from "../../ui/loaded.js";
import { Proof } from "../../ui/reauthentication/proof.js";
import { Sheet } from "../../ui/sheet.js";
import { Shell } from "../../ui/shell.js";
import { View } from "../../ui/view.js";
import { WithEmail } from "../../ui/with-email.js";
import { Onward } from "../entry/onward.js";
import { AuthenticatorSteps, beginSetup } from "./authenticator-setup.js";
import { HasAuthenticatorDocument } from "./documents.js";
import { addPasskey } from "./passkeys.js";
import { newRecoveryCodes, totpSetup } from "./progress.js";
import { RecoveryCodes } from "./recovery-codes.js";
import { useText } from "./text.js";

/** Makes a full session of one that lacks its compulsory second factor, and then leaves for `return_to`. */
export function CompulsoryFactor(): VNode {
  const step = useAccount().secondFactorStep;
  const hasUnsavedCodes = newRecoveryCodes.use().isOpen;
  if (!step && !hasUnsavedCodes) {
    return (
      <Sheet>
        <Onward state="signedIn" />
      </Sheet>
    );
  }
  // No menu: every other screen would lead back here.
  return (
    <Shell menu={[]}>
      {step === "SETUP" && <Setup />}
      {step === "CONFIRM" && <Confirmation />}
      {!step && <RecoveryCodes />}
    </Shell>
  );
}

function Setup(): VNode {
  const { compulsory: text, twoStep, authenticator, passkeys } = useText();
  const account = useAccount();
  const offersPasskey = useSigninOptions().methods.includes("PASSKEY") && supportsPasskeys;

  if (totpSetup.use().isOpen) {
    // The server is not asked again, because an outage must not hide the recovery codes.
    return (
      <View key="app" title={authenticator.title}>
        <AuthenticatorSteps onConfirmed={() => setAccount({ ...account, secondFactorStep: null })} />
      </View>
    );
  }

  async function withPasskey(): Promise<void> {
    await addPasskey();
    // Codes that still wait belong to an app that an admin has cleared.
    newRecoveryCodes.forget();
    await refreshAccount();
  }

  return (
    <View key="choice" title={text.setupTitle} lead={text.setupLead(site.name)}>
      <div class="card">
        <List>
          <Row id="app" icon="phone" title={twoStep.app} detail={twoStep.appDetail}>
            <Form action={beginSetup} submit={twoStep.setUp} about="app" class="in-row" />
          </Row>
          {offersPasskey && (
            <Row id="passkey" icon="key" title={text.passkey} detail={text.passkeyDetail}>
              <Form action={withPasskey} submit={passkeys.add} about="passkey" class="in-row" look="plain" />
            </Row>
          )}
        </List>
      </div>
      <p class="hint">
        <WithEmail words={text.othersEnd} email={account.email} />
      </p>
    </View>
  );
}

function Confirmation(): VNode {
  const text = useText().compulsory;
  const { email } = useAccount();
  const query = useQuery(HasAuthenticatorDocument, {});
  return (
    <View title={text.confirmTitle} lead={text.confirmLead(site.name)}>
      <Loaded query={query}>
        {({ account }) => (
          <div class="card">
            {/* Without an app, any other proof would only lead on to the passkey. */}
            <Proof onlyPasskey={!account.totpEnabled} onProved={refreshAccount} />
          </div>
        )}
      </Loaded>
      <p class="hint">
        <WithEmail words={text.lost} email={email} />
      </p>
    </View>
  );
}
