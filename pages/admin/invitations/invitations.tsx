import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useSigninOptions } from "../../api/session.js";
import { useQuery } from "../../api/use-query.js";
import { dateAndTime } from "../../language/format.js";
import { link, navigate, useRoute } from "../../navigation.js";
import { notify } from "../../notices.js";
import { Button } from "../../ui/button.js";
import { Callout } from "../../ui/callout.js";
import { Empty, Table } from "../../ui/list.js";
import { Loaded } from "../../ui/loaded.js";
import { View } from "../../ui/view.js";
import { InvitationListDocument, type ListedInvitationFragment } from "../documents.js";
import { Pager } from "../parts/listing.js";
import { Roles, userLink } from "../parts/person.js";
import { useText } from "../words/text.js";
import { InviteDialog, WithdrawDialog } from "./invitation-dialogs.js";
import "./invitations.css";

export function Invitations(): VNode {
  const { invitations: text, users } = useText();
  const { signup } = useSigninOptions();
  const { path, query } = useRoute();
  const after = query.get("after");
  const list = useQuery(InvitationListDocument, { after });
  const [isInviting, setInviting] = useState(false);
  const [withdrawing, setWithdrawing] = useState<ListedInvitationFragment>();

  function invited(notice: string): void {
    // The new one is on the first page.
    navigate(link(path), { replace: true, notice });
    list.reload();
  }
  function withdrawn(notice: string): void {
    notify(notice);
    list.reload();
  }

  const invite = (
    <Button look="primary" icon="plus" onClick={() => setInviting(true)}>
      {text.invite.open}
    </Button>
  );
  return (
    <View title={text.title} lead={text.lead} actions={signup !== "CLOSED" && invite}>
      <Callout tone={signup === "CLOSED" ? "warning" : "info"}>
        <code>SIGNUP={signup.toLowerCase()}</code>
        <p>{text.policy[signup]}</p>
      </Callout>
      <Loaded query={list}>
        {({ invitations: { nodes, pageInfo } }) => (
          <>
            <div class="card listing invitations" aria-busy={list.loading}>
              {nodes.length === 0 ? (
                <Empty icon="mail">{after ? text.noMore : text.none}</Empty>
              ) : (
                <Table
                  label={text.title}
                  columns={[text.email, users.roles, text.invitedBy, text.expires, text.action]}
                >
                  {nodes.map((invitation) => (
                    <InvitationRow
                      key={invitation.id}
                      invitation={invitation}
                      onWithdraw={() => setWithdrawing(invitation)}
                    />
                  ))}
                </Table>
              )}
            </div>
            <Pager {...pageInfo} />
          </>
        )}
      </Loaded>
      {isInviting && <InviteDialog done={invited} onClose={() => setInviting(false)} />}
      {withdrawing && (
        <WithdrawDialog invitation={withdrawing} done={withdrawn} onClose={() => setWithdrawing(undefined)} />
      )}
    </View>
  );
}

function InvitationRow(props: { invitation: ListedInvitationFragment; onWithdraw(): void }): VNode {
  const { id, email, roles, invitedBy, serviceKeyName, expiresAt } = props.invitation;
  const { invitations: text, audit } = useText();
  const at = email.lastIndexOf("@");
  return (
    <tr>
      <td class="invitee" id={`invitation-${id}`}>
        <b>
          {email.slice(0, at)}
          <wbr />
          {email.slice(at)}
        </b>
      </td>
      <td class="roles">{roles.length > 0 && <Roles roles={roles} />}</td>
      <td class="inviter">
        <span class="on-phone">{text.asLabel(text.invitedBy)}</span>
        {invitedBy ? (
          <a href={userLink(invitedBy.id)}>
            <bdi>{invitedBy.name}</bdi>
          </a>
        ) : (
          <bdi>{serviceKeyName ? audit.serviceKey(serviceKeyName) : text.commandLine}</bdi>
        )}
      </td>
      <td class="when">
        <span class="on-phone">{text.asLabel(text.expires)}</span>
        <time dateTime={expiresAt}>{dateAndTime(expiresAt)}</time>
      </td>
      <td>
        <Button look="danger" about={`invitation-${id}`} onClick={props.onWithdraw}>
          {text.withdraw.open}
        </Button>
      </td>
    </tr>
  );
}
