import type { VNode } from "preact";
import { request } from "../../api/request.js";
import { useSigninOptions } from "../../api/session.js";
import { ConfirmDialog } from "../../ui/dialog.js";
import { Field } from "../../ui/field.js";
import type { Typed } from "../../ui/form.js";
import { focusHeading } from "../../ui/view.js";
import {
  InviteUserDocument,
  type ListedInvitationFragment,
  WithdrawInvitationDocument,
} from "../documents.js";
import { Roles } from "../parts/person.js";
import { RoleFields, typedRoles, useRoleChoices } from "../parts/role-fields.js";
import { useText } from "../words/text.js";

interface Props {
  done(message: string): void;
  onClose(): void;
}

export function InviteDialog({ done, onClose }: Props): VNode {
  const { email: label, invite: text, domains } = useText().invitations;
  const { signupDomains } = useSigninOptions();
  const choices = useRoleChoices();

  async function invite(typed: Typed): Promise<void> {
    const { ticked, added } = typedRoles(typed, choices);
    await request(InviteUserDocument, { email: typed("email"), roles: [...ticked, ...added] });
    done(text.done);
  }
  const hint = signupDomains.length > 0 ? domains(signupDomains) : undefined;
  return (
    <ConfirmDialog
      title={text.title}
      lead={text.lead}
      submit={text.submit}
      look="primary"
      action={invite}
      onClose={onClose}
    >
      <Field name="email" kind="verbatim" label={label} hint={hint} focused />
      <RoleFields choices={choices} />
    </ConfirmDialog>
  );
}

export function WithdrawDialog(props: Props & { invitation: ListedInvitationFragment }): VNode {
  const { invitation, done, onClose } = props;
  const text = useText().invitations.withdraw;
  const { signup } = useSigninOptions();

  async function withdraw(): Promise<void> {
    await request(WithdrawInvitationDocument, { id: invitation.id });
    done(text.done);
    // Closing the dialog gives the focus to a row that is about to go.
    setTimeout(focusHeading);
  }
  return (
    <ConfirmDialog
      title={text.ask}
      lead={signup === "OPEN" ? text.warningWhenOpen : text.warning}
      submit={text.submit}
      action={withdraw}
      onClose={onClose}
    >
      <div class="subject invitee">
        <b>{invitation.email}</b>
        {invitation.roles.length > 0 && <Roles roles={invitation.roles} />}
      </div>
    </ConfirmDialog>
  );
}
