import type { VNode } from "preact";
import { useAccount } from "../../api/account.js";
import { fieldError } from "../../api/api-error.js";
import { request } from "../../api/request.js";
import { link, navigate } from "../../navigation.js";
import { Callout } from "../../ui/callout.js";
import { ConfirmDialog } from "../../ui/dialog.js";
import { Field } from "../../ui/field.js";
import type { Typed } from "../../ui/form.js";
import { focusHeading } from "../../ui/view.js";
import {
  ClearSecondFactorDocument,
  DeleteUserDocument,
  DisableUserDocument,
  RevokeUserSessionsDocument,
  SetUserRolesDocument,
  type UserDetailsQuery,
  UserRolesDocument,
} from "../documents.js";
import { Person } from "../parts/person.js";
import { RoleFields, typedRoles, useRoleChoices } from "../parts/role-fields.js";
import { lastListQuery } from "../users/user-list.js";
import { useText } from "../words/text.js";

export type User = NonNullable<UserDetailsQuery["user"]>;
export type DialogName = "roles" | "clearFactor" | "endSessions" | "disable" | "delete";

interface Props {
  user: User;
  done(message: string): Promise<void>;
  onClose(): void;
}

export function ActionDialog({ name, ...props }: Props & { name: DialogName }): VNode {
  const text = useText().user;
  const { user, done, onClose } = props;
  if (name === "roles") return <RolesDialog {...props} />;
  if (name === "delete") return <DeleteDialog {...props} />;

  const { id } = user;
  const clearFactor = user.secondFactorRequired ? text.factor.reset : text.factor.turnOff;
  const words = { clearFactor, endSessions: text.sessions, disable: text.disable }[name];
  async function act(): Promise<void> {
    if (name === "clearFactor") await request(ClearSecondFactorDocument, { id });
    if (name === "endSessions") await request(RevokeUserSessionsDocument, { id });
    if (name === "disable") await request(DisableUserDocument, { id });
    await done(words.done);
    // Closing the dialog gives the focus to a button that may be about to go.
    setTimeout(focusHeading);
  }
  return (
    <ConfirmDialog
      title={words.ask}
      lead={words.warning}
      submit={words.submit}
      action={act}
      onClose={onClose}
    >
      <Subject user={user} />
    </ConfirmDialog>
  );
}

/** The dialog hides the page, so it says again whom it is about. */
function Subject({ user }: { user: User }): VNode {
  const text = useText().user;
  const isSelf = useAccount().id === user.id;
  return (
    <>
      <div class="subject">
        <Person person={user} />
      </div>
      {isSelf && <Callout tone="warning">{text.isSelf}</Callout>}
    </>
  );
}

function RolesDialog({ user, done, onClose }: Props): VNode {
  const text = useText().user.roles;
  const own = user.roles ?? [];
  const choices = useRoleChoices(own);

  async function save(typed: Typed): Promise<void> {
    const { ticked, added } = typedRoles(typed, choices);
    // Another admin may have changed the roles meanwhile. Only a box that was changed here overrules that.
    const now = (await request(UserRolesDocument, { id: user.id })).user?.roles ?? [];
    const changed = choices.filter((role) => ticked.includes(role) !== own.includes(role));
    const roles = [
      ...now.filter((role) => !changed.includes(role)),
      ...changed.filter((role) => !own.includes(role)),
      ...added,
    ];
    await request(SetUserRolesDocument, { id: user.id, roles });
    await done(text.done);
  }
  return (
    <ConfirmDialog
      title={text.open}
      lead={text.lead}
      submit={text.submit}
      look="primary"
      action={save}
      onClose={onClose}
    >
      <Subject user={user} />
      <RoleFields choices={choices} own={own} focused />
    </ConfirmDialog>
  );
}

function DeleteDialog({ user, onClose }: Props): VNode {
  const text = useText().user.delete;
  async function erase(typed: Typed): Promise<void> {
    if (typed("email").normalize("NFKC").trim().toLowerCase() !== user.email)
      throw fieldError("email", text.mismatch);
    await request(DeleteUserDocument, { id: user.id });
    navigate(link("/admin", lastListQuery.get()), { replace: true, notice: text.done });
  }
  return (
    <ConfirmDialog title={text.ask} lead={text.warning} submit={text.submit} action={erase} onClose={onClose}>
      <Subject user={user} />
      <Field name="email" kind="verbatim" label={text.typeEmail} focused />
    </ConfirmDialog>
  );
}
