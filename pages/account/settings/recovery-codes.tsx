import type { VNode } from "preact";
import { useAccount } from "../../api/account.js";
import { request } from "../../api/request.js";
import { date } from "../../language/format.js";
import { link, Redirect } from "../../navigation.js";
import { site } from "../../site.js";
import { Button } from "../../ui/button.js";
import { Callout } from "../../ui/callout.js";
import { Form } from "../../ui/form.js";
import { View } from "../../ui/view.js";
import { CopyButton } from "./copy-button.js";
import { RenewRecoveryCodesDocument } from "./documents.js";
import { download } from "./download.js";
import { PATHS } from "./paths.js";
import { newRecoveryCodes } from "./progress.js";
import { useStartsWithPassword, useText } from "./text.js";

export async function renewCodes(): Promise<void> {
  newRecoveryCodes.open((await request(RenewRecoveryCodesDocument, {})).renewRecoveryCodes.recoveryCodes);
}

export function RecoveryCodes(): VNode {
  const text = useText().recoveryCodes;
  const lead = useStartsWithPassword() ? text.lead : text.generalLead;
  const { isOpen, secret: codes } = newRecoveryCodes.use();
  if (!isOpen) return <Redirect to={link(PATHS.security)} />;
  return (
    <View key={Boolean(codes)} title={text.title} lead={lead}>
      <div class="card task">
        {codes ? (
          <Codes codes={codes} lead={lead} />
        ) : (
          <>
            <Callout tone="warning">{text.gone}</Callout>
            <Form action={renewCodes} submit={text.renew} look="plain" class="wide" />
          </>
        )}
        <div class="stack close-set">
          <Button look={codes ? "primary" : "plain"} onClick={newRecoveryCodes.forget}>
            {text.saved}
          </Button>
        </div>
      </div>
    </View>
  );
}

function Codes({ codes, lead }: { codes: string[]; lead: string }): VNode {
  const text = useText().recoveryCodes;
  const { email } = useAccount();

  function save(): void {
    const heading = [text.fileTitle(site.name), email, date(new Date().toISOString())];
    download("recovery-codes.txt", "text/plain", [...heading, "", ...codes, "", lead, ""].join("\r\n"));
  }

  return (
    <>
      <Callout tone="warning">{text.once}</Callout>
      <ul class="recovery-codes" translate={false}>
        {codes.map((code) => (
          <li key={code}>{code}</li>
        ))}
      </ul>
      <div class="halves">
        <CopyButton value={codes.join("\n")} label={text.copy} />
        <Form action={save} submit={text.download} look="plain" icon="download" />
      </div>
    </>
  );
}
