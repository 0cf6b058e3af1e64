import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { hasCode } from "../../api/api-error.js";
import { leaveForProvider, type Provider, takeProviderAnswer, takeStrayAnswer } from "../../api/providers.js";
import { request } from "../../api/request.js";
import { useSigninOptions } from "../../api/session.js";
import { date, timeAgo } from "../../language/format.js";
import { useKitText } from "../../language/text.js";
import { notify } from "../../notices.js";
import { Button } from "../../ui/button.js";
import { Alert } from "../../ui/callout.js";
import { ConfirmDialog } from "../../ui/dialog.js";
import { messageOf } from "../../ui/explain.js";
import { Form } from "../../ui/form.js";
import { Badge, List, Row } from "../../ui/list.js";
import { ProviderMark } from "../../ui/provider-mark.js";
import { focusHeading, Section } from "../../ui/view.js";
import {
  BeginProviderLinkDocument,
  ConfirmProviderLinkDocument,
  type LinkedIdentity,
  RemoveIdentityDocument,
} from "./documents.js";
import { Facts } from "./facts.js";
import { useText } from "./text.js";

export function Identities(props: { identities: LinkedIdentity[]; onChange(): void }): VNode | null {
  const { identities, onChange } = props;
  const text = useText().identities;
  const unlinked = useSigninOptions().providers.filter(
    ({ name }) => !identities.some(({ provider, usable }) => usable && provider === name),
  );
  if (identities.length + unlinked.length === 0) return null;
  return (
    <Section title={text.title} lead={text.lead}>
      <List>
        {identities.map((identity) => (
          <IdentityRow key={identity.id} identity={identity} onChange={onChange} />
        ))}
        {unlinked.map((provider) => (
          <UnlinkedRow key={provider.name} provider={provider} />
        ))}
      </List>
    </Section>
  );
}

function UnlinkedRow({ provider }: { provider: Provider }): VNode {
  const text = useText().identities;
  const id = `provider-${provider.name}`;

  function leave(): Promise<void> {
    return leaveForProvider("link", provider, async (input) => {
      return (await request(BeginProviderLinkDocument, { input })).beginProviderLink;
    });
  }

  return (
    <Row id={id} icon={<ProviderMark name={provider.name} />} title={provider.label} detail={text.notLinked}>
      <Form action={leave} submit={text.link} about={id} look="plain" class="in-row" />
    </Row>
  );
}

function IdentityRow({ identity, onChange }: { identity: LinkedIdentity; onChange(): void }): VNode {
  const { identities: text, passkeys } = useText();
  const { id, provider, label, email, createdAt, lastUsedAt, usable } = identity;
  const [isAsking, setAsking] = useState(false);

  async function remove(): Promise<void> {
    await request(RemoveIdentityDocument, { id });
    notify(text.removed(label));
    onChange();
    // Closing the dialog gives the focus to this row, which is about to go.
    setTimeout(focusHeading);
  }

  const facts = [email, text.linkedOn(date(createdAt)), lastUsedAt && passkeys.used(timeAgo(lastUsedAt))];
  return (
    <Row
      id={`identity-${id}`}
      icon={<ProviderMark name={provider} />}
      title={
        <>
          {label} {!usable && <Badge tone="warning">{text.gone}</Badge>}
        </>
      }
      detail={<Facts facts={facts} />}
    >
      <Button about={`identity-${id}`} look="danger" onClick={() => setAsking(true)}>
        {text.remove}
      </Button>
      {isAsking && (
        <ConfirmDialog
          title={text.removeTitle(label)}
          lead={usable ? text.removeLead(label) : text.removeGoneLead}
          action={remove}
          submit={text.removeSubmit}
          onClose={() => setAsking(false)}
        />
      )}
    </Row>
  );
}

/** Finishes a link when the person comes back from the provider. It stands at the top, where they arrive. */
export function LinkOutcome({ onLinked }: { onLinked(): void }): VNode {
  const kit = useKitText();
  const text = useText().identities;
  const [isStray] = useState(takeStrayAnswer);
  const [refusal, setRefusal] = useState<unknown>();

  useLayoutEffect(() => {
    const answer = takeProviderAnswer("link");
    if (!answer) return;
    request(ConfirmProviderLinkDocument, { input: answer.input }).then(({ confirmProviderLink }) => {
      notify(text.linked(confirmProviderLink.label));
      onLinked();
    }, setRefusal);
  }, []);

  if (isStray || hasCode(refusal, "CODE_EXPIRED")) return <Alert message={text.tooLate} />;
  return <Alert message={refusal ? text.failed(messageOf(refusal, kit)) : undefined} />;
}
