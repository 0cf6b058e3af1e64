import type { VNode } from "preact";
import { useAccount } from "../../api/account.js";
import type { ReauthenticateInput } from "../../api/documents.js";
import { leaveForProvider, type Provider } from "../../api/providers.js";
import { request } from "../../api/request.js";
import { endSession } from "../../api/session.js";
import { beginPasskeySignin, presentPasskey, supportsPasskeys } from "../../api/webauthn.js";
import { useKitText } from "../../language/text.js";
import { link } from "../../navigation.js";
import { Callout } from "../callout.js";
import { Field, HiddenUsername } from "../field.js";
import { Form } from "../form.js";
import { ProviderButton } from "../provider-button.js";
import { signinAndBack } from "../signed-in.js";
import { BeginProviderReauthenticationDocument } from "./documents.js";
import { useText } from "./text.js";

interface Props {
  onlyPasskey?: boolean;
  prove(input: ReauthenticateInput): Promise<unknown>;
  mailCode(): Promise<void>;
}

/** What this account can prove itself with, in this browser. */
export function Ways({ onlyPasskey, prove, mailCode }: Props): VNode {
  const kit = useKitText();
  const text = useText();
  const { email, signinMethods, signinProviders } = useAccount();
  const password = !onlyPasskey && signinMethods.includes("PASSWORD");
  const passkey = supportsPasskeys && signinMethods.includes("PASSKEY");
  const code = !onlyPasskey && signinMethods.includes("CODE");
  const providers = onlyPasskey ? [] : signinProviders.filter(({ canReauthenticate }) => canReauthenticate);
  const hasNone = !password && !passkey && !code && providers.length === 0;
  // The passkey may be on another device, and a provider may fail to ask again. A new sign-in is recent too.
  const mayNeedSignin = !onlyPasskey && !password && !code && signinProviders.length > 0;

  async function byPasskey(): Promise<void> {
    await prove({ passkey: await presentPasskey(await beginPasskeySignin()) });
  }

  if (hasNone && !mayNeedSignin && signinMethods.includes("PASSKEY")) {
    return <Callout tone="warning">{text.needsPasskey}</Callout>;
  }
  if (hasNone) {
    return (
      <Form action={signInAgain} submit={text.signInAgain} class="wide">
        <Callout>{text.needsSignin}</Callout>
      </Form>
    );
  }

  const { forgot, submit } = kit.reauthenticate;
  return (
    <>
      <div class="stack close-set">
        {password && (
          <Form action={(typed) => prove({ password: typed("password") })} submit={submit} class="wide">
            <HiddenUsername email={email} />
            <Field
              name="password"
              kind="password"
              label={kit.password}
              aside={<a href={link("/account/reset")}>{forgot}</a>}
              focused
            />
          </Form>
        )}
        {passkey && (
          <Form
            action={byPasskey}
            submit={kit.withPasskey}
            look={password ? "plain" : "primary"}
            icon="key"
            class="wide"
          />
        )}
        {code && (
          <Form
            action={mailCode}
            submit={text.sendCode}
            look={password || passkey ? "plain" : "primary"}
            icon="mail"
            class="wide"
          />
        )}
        {providers.map((provider) => (
          <ProviderButton key={provider.name} provider={provider} action={() => leaveFor(provider)} />
        ))}
      </div>
      {mayNeedSignin && (
        <div class="ways">
          <Form action={signInAgain} submit={text.signInAgain} look="link" />
        </div>
      )}
    </>
  );
}

function leaveFor(provider: Provider): Promise<void> {
  return leaveForProvider("reauthentication", provider, async (input) => {
    return (await request(BeginProviderReauthenticationDocument, { input })).beginProviderReauthentication;
  });
}

async function signInAgain(): Promise<void> {
  await endSession();
  location.replace(signinAndBack());
}
