import type { VNode } from "preact";
import { useQuery } from "../../api/use-query.js";
import { Checkbox } from "../../ui/choice.js";
import { Field } from "../../ui/field.js";
import type { Typed } from "../../ui/form.js";
import { RolesInUseDocument } from "../documents.js";
import { useText } from "../words/text.js";

/** The user's own come first, so that no box moves when the others arrive. */
export function useRoleChoices(own: readonly string[] = []): string[] {
  const inUse = useQuery(RolesInUseDocument, {}).data?.rolesInUse ?? [];
  return [...new Set([...own, "admin", ...inUse])];
}

interface Props {
  choices: readonly string[];
  own?: readonly string[];
  focused?: boolean;
}

/** A box for each known role, and a field for new ones. */
export function RoleFields({ choices, own, focused }: Props): VNode {
  const text = useText().user.roles;
  return (
    <>
      <fieldset class="role-choices">
        <legend>{text.choices}</legend>
        {choices.map((role) => (
          <Checkbox key={role} name={`role ${role}`} label={role} defaultChecked={own?.includes(role)} />
        ))}
      </fieldset>
      <Field name="roles" kind="verbatim" label={text.add} hint={text.addHint} focused={focused} />
    </>
  );
}

export function typedRoles(typed: Typed, choices: readonly string[]): { ticked: string[]; added: string[] } {
  return {
    ticked: choices.filter((role) => typed(`role ${role}`)),
    added: typed("roles")
      .split(/[,、，]/)
      .map((role) => role.trim())
      .filter(Boolean),
  };
}
