import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { describeDevice } from "../../activity/device.js";
import { request } from "../../api/request.js";
import { useSigninOptions } from "../../api/session.js";
import { createPasskey, supportsPasskeys } from "../../api/webauthn.js";
import { date, timeAgo } from "../../language/format.js";
import { language } from "../../language/language.js";
import { notify } from "../../notices.js";
import { Button } from "../../ui/button.js";
import { Callout } from "../../ui/callout.js";
import { ConfirmDialog } from "../../ui/dialog.js";
import { Field } from "../../ui/field.js";
import { Form, type Typed } from "../../ui/form.js";
import { List, Row } from "../../ui/list.js";
import { focusHeading, Section } from "../../ui/view.js";
import {
  BeginPasskeySetupDocument,
  ConfirmPasskeySetupDocument,
  type Passkey,
  RemovePasskeyDocument,
  RenamePasskeyDocument,
} from "./documents.js";
import { Facts } from "./facts.js";
import { useText } from "./text.js";

export async function addPasskey(): Promise<void> {
  const answer = await createPasskey((await request(BeginPasskeySetupDocument, {})).beginPasskeySetup);
  const { name } = describeDevice(navigator.userAgent, language.get());
  await request(ConfirmPasskeySetupDocument, { input: { ...answer, name } });
}

export function Passkeys({ passkeys, onChange }: { passkeys: Passkey[]; onChange(): void }): VNode | null {
  const text = useText().passkeys;
  const isOn = useSigninOptions().methods.includes("PASSKEY");
  if (!isOn && passkeys.length === 0) return null;

  async function add(): Promise<void> {
    await addPasskey();
    notify(text.added);
    onChange();
  }

  return (
    <Section title={text.title} lead={isOn ? text.lead : text.off}>
      {passkeys.length > 0 && (
        <List>
          {passkeys.map((passkey) => (
            <PasskeyRow key={passkey.id} passkey={passkey} isOn={isOn} onChange={onChange} />
          ))}
        </List>
      )}
      {isOn && supportsPasskeys && <Form action={add} submit={text.add} icon="plus" look="plain" />}
      {isOn && !supportsPasskeys && <Callout>{text.unsupported}</Callout>}
    </Section>
  );
}

function PasskeyRow({
  passkey,
  isOn,
  onChange,
}: {
  passkey: Passkey;
  isOn: boolean;
  onChange(): void;
}): VNode {
  const { passkeys: text, save } = useText();
  const { id, name, createdAt, lastUsedAt } = passkey;
  const [asking, ask] = useState<"rename" | "remove">();
  const close = (): void => ask(undefined);

  async function rename(typed: Typed): Promise<void> {
    await request(RenamePasskeyDocument, { id, name: typed("name") });
    notify(text.renamed);
    onChange();
  }

  async function remove(): Promise<void> {
    await request(RemovePasskeyDocument, { id });
    notify(text.removed);
    onChange();
    // Closing the dialog gives the focus to this row, which is about to go.
    setTimeout(focusHeading);
  }

  const facts = [text.addedOn(date(createdAt)), lastUsedAt ? text.used(timeAgo(lastUsedAt)) : text.unused];
  return (
    <Row id={`passkey-${id}`} icon="key" title={<bdi>{name}</bdi>} detail={<Facts facts={facts} />}>
      {isOn && (
        <Button about={`passkey-${id}`} onClick={() => ask("rename")}>
          {text.rename}
        </Button>
      )}
      <Button about={`passkey-${id}`} look="danger" onClick={() => ask("remove")}>
        {text.remove}
      </Button>
      {asking === "rename" && (
        <ConfirmDialog title={text.renameTitle} action={rename} submit={save} look="primary" onClose={close}>
          <Field name="name" kind="text" label={text.name} defaultValue={name} focused />
        </ConfirmDialog>
      )}
      {asking === "remove" && (
        <ConfirmDialog
          title={text.removeTitle}
          lead={text.removeLead(name)}
          action={remove}
          submit={text.removeSubmit}
          onClose={close}
        />
      )}
    </Row>
  );
}
