import type { VNode } from "preact";
import { request } from "../../api/request.js";
import { useQuery } from "../../api/use-query.js";
import { dateAndTime, number } from "../../language/format.js";
import { useRoute } from "../../navigation.js";
import { notify } from "../../notices.js";
import { Button } from "../../ui/button.js";
import { Callout } from "../../ui/callout.js";
import { Form } from "../../ui/form.js";
import { Badge, Empty, Table } from "../../ui/list.js";
import { Loaded } from "../../ui/loaded.js";
import { focusHeading, View } from "../../ui/view.js";
import { FailedWebhooksDocument, type ListedWebhookFragment, ResendWebhookDocument } from "../documents.js";
import { Pager } from "../parts/listing.js";
import { userLink } from "../parts/person.js";
import { useText } from "../words/text.js";
import "./webhooks.css";

/** The mutation does not wait for the receiver, and most have answered by then. */
const ANSWER_WAIT_MS = 1000;

export function Webhooks(): VNode {
  const text = useText().webhooks;
  const after = useRoute().query.get("after");
  const list = useQuery(FailedWebhooksDocument, { after });

  async function resend(id: string): Promise<void> {
    await request(ResendWebhookDocument, { id });
    await new Promise((resolve) => setTimeout(resolve, ANSWER_WAIT_MS));
    notify(text.resent);
    list.reload();
    focusHeading();
  }

  const isOn = Boolean(list.data?.webhookReceivers.length);
  return (
    <View
      title={text.title}
      lead={text.lead}
      actions={isOn && <Button onClick={list.reload}>{text.refresh}</Button>}
    >
      <Loaded query={list}>
        {({ webhookReceivers, failedWebhooks: { nodes, pageInfo } }) =>
          isOn ? (
            <>
              <p class="hint">{text.receivers(webhookReceivers)}</p>
              <div class="card listing webhooks" aria-busy={list.loading}>
                {nodes.length === 0 ? (
                  <Empty icon="done">{after ? text.noMore : text.none}</Empty>
                ) : (
                  <Table label={text.title} columns={[text.event, text.failure, text.next, text.action]}>
                    {nodes.map((webhook) => (
                      <WebhookRow key={webhook.id} webhook={webhook} resend={() => resend(webhook.id)} />
                    ))}
                  </Table>
                )}
              </div>
              <Pager {...pageInfo} />
            </>
          ) : (
            <Callout tone="info">{text.off}</Callout>
          )
        }
      </Loaded>
    </View>
  );
}

function WebhookRow({ webhook, resend }: { webhook: ListedWebhookFragment; resend(): Promise<void> }): VNode {
  const { id, type, createdAt, user, userId, receiver, failures, lastFailure, lastFailedAt } = webhook;
  const { nextAttemptAt } = webhook;
  const { webhooks: text, audit, invitations } = useText();
  return (
    <tr>
      <td class="event" id={`webhook-${id}`}>
        <span class="lines">
          <b title={id}>{type}</b>
          {user ? (
            <a href={userLink(userId)}>{user.email}</a>
          ) : (
            <span title={userId}>{audit.deletedUser}</span>
          )}
          <time class="hint" dateTime={createdAt}>
            {dateAndTime(createdAt)}
          </time>
        </span>
      </td>
      <td class="failure">
        <span class="lines">
          <b>{lastFailure === "TIMEOUT" ? text.timeout : lastFailure}</b>
          <span>{receiver}</span>
          <span class="hint">{text.failures(number(failures), dateAndTime(lastFailedAt))}</span>
        </span>
      </td>
      <td class="when">
        {nextAttemptAt ? (
          <>
            <span class="on-phone">{invitations.asLabel(text.next)}</span>
            <time dateTime={nextAttemptAt}>{dateAndTime(nextAttemptAt)}</time>
          </>
        ) : (
          <Badge tone="bad">{text.givenUp}</Badge>
        )}
      </td>
      <td>
        <Form action={resend} submit={text.resend} about={`webhook-${id}`} look="plain" />
      </td>
    </tr>
  );
}
