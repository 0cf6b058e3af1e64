import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useAccount } from "../../api/account.js";
import { request } from "../../api/request.js";
import { useSigninOptions } from "../../api/session.js";
import { link, navigate } from "../../navigation.js";
import { notify } from "../../notices.js";
import { Button } from "../../ui/button.js";
import { Callout } from "../../ui/callout.js";
import { ConfirmDialog } from "../../ui/dialog.js";
import { Form } from "../../ui/form.js";
import { Badge, List, Row } from "../../ui/list.js";
import { focusHeading, Section } from "../../ui/view.js";
import { beginSetup } from "./authenticator-setup.js";
import { DisableTotpDocument } from "./documents.js";
import { PATHS } from "./paths.js";
import { newRecoveryCodes, totpSetup } from "./progress.js";
import { renewCodes } from "./recovery-codes.js";
import { useStartsWithPassword, useText } from "./text.js";

const FEW_CODES = 3;

interface Props {
  totpEnabled: boolean;
  recoveryCodesLeft: number;
  onChange(): void;
}

async function setUp(): Promise<void> {
  await beginSetup();
  navigate(link(PATHS.authenticator));
}

async function renew(): Promise<void> {
  await renewCodes();
  navigate(link(PATHS.recoveryCodes));
}

export function TwoStep(props: Props): VNode {
  const text = useText().twoStep;
  const { secondFactorRequired } = useAccount();
  const arePasskeysOn = useSigninOptions().methods.includes("PASSKEY");
  const lead = useStartsWithPassword() ? text.lead : text.generalLead;
  const isSettingUp = totpSetup.use().isOpen;
  const hasUnsavedCodes = newRecoveryCodes.use().isOpen && props.totpEnabled;
  return (
    <Section title={text.title} lead={lead}>
      {secondFactorRequired && <Callout>{arePasskeysOn ? text.required : text.requiredApp}</Callout>}
      {isSettingUp && (
        <Callout>
          <p>
            {text.unfinished} <a href={link(PATHS.authenticator)}>{text.resume}</a>
          </p>
        </Callout>
      )}
      {hasUnsavedCodes && (
        <Callout tone="warning">
          <p>
            {text.unsaved} <a href={link(PATHS.recoveryCodes)}>{text.saveNow}</a>
          </p>
        </Callout>
      )}
      {props.totpEnabled ? (
        <TurnedOn {...props} />
      ) : (
        <List>
          <Row
            id="app"
            icon="phone"
            title={
              <>
                {text.app} <Badge>{text.off}</Badge>
              </>
            }
            detail={text.appDetail}
          >
            <Form action={setUp} submit={text.setUp} about="app" look="plain" />
          </Row>
        </List>
      )}
    </Section>
  );
}

function TurnedOn({ recoveryCodesLeft: left, onChange }: Props): VNode {
  const text = useText().twoStep;
  const { secondFactorRequired, signinMethods } = useAccount();
  const startsWithPassword = useStartsWithPassword();
  const [asking, ask] = useState<"replace" | "turnOff" | "renew">();

  async function turnOff(): Promise<void> {
    await request(DisableTotpDocument, {});
    newRecoveryCodes.forget();
    notify(secondFactorRequired ? text.appRemoved : text.turnedOff);
    onChange();
    // Closing the dialog gives the focus to a button that is about to go.
    setTimeout(focusHeading);
  }

  const actions = { replace: setUp, turnOff, renew };
  const lead = startsWithPassword ? text.turnOff.lead : text.turnOff.generalLead;
  // Where a second step is compulsory, the app can only give way to a passkey.
  const words = { ...text, turnOff: secondFactorRequired ? text.removeApp : { ...text.turnOff, lead } };
  const mayGo = !secondFactorRequired || signinMethods.includes("PASSKEY");
  const isLow = left <= FEW_CODES;
  return (
    <>
      <List>
        <Row
          id="app"
          icon="phone"
          title={
            <>
              {text.app} <Badge tone="good">{text.on}</Badge>
            </>
          }
          detail={text.appDetail}
        >
          <Button about="app" onClick={() => ask("replace")}>
            {text.replace.button}
          </Button>
          {mayGo && (
            <Button about="app" look="danger" onClick={() => ask("turnOff")}>
              {words.turnOff.button}
            </Button>
          )}
        </Row>
        <Row
          id="codes"
          icon="list"
          title={
            <>
              {text.codes} <Badge tone={isLow ? "warning" : undefined}>{text.left(left)}</Badge>
            </>
          }
          detail={isLow ? text.fewCodes : text.codesDetail}
        >
          <Button about="codes" onClick={() => ask("renew")}>
            {text.renew.button}
          </Button>
        </Row>
      </List>
      {asking && (
        <ConfirmDialog
          title={words[asking].title}
          lead={words[asking].lead}
          submit={words[asking].submit}
          action={actions[asking]}
          look={asking === "turnOff" ? "destructive" : "primary"}
          onClose={() => ask(undefined)}
        />
      )}
    </>
  );
}
