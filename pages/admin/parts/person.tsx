import type { VNode } from "preact";
import { link } from "../../navigation.js";
import { Avatar, Badge } from "../../ui/list.js";
import type { ListedUserFragment, PersonFragment } from "../documents.js";
import { useText } from "../words/text.js";

export function userLink(id: string): string {
  return link(`/admin/users/${id}`);
}

/** A passkey makes two steps necessary only for a user whom SECOND_FACTOR_FOR covers. */
export function usesPasskeyAsFactor(user: ListedUserFragment): boolean {
  return Boolean(user.secondFactorRequired && user.hasPasskey);
}

/** A name over an email address. With `href`, the name is a link. */
export function Person({ person, href }: { person: PersonFragment; href?: string }): VNode {
  const name = <bdi>{person.name}</bdi>;
  return (
    <span class="person">
      <Avatar name={person.name} />
      <span class="lines">
        {href ? <a href={href}>{name}</a> : <b>{name}</b>}
        <span class="hint">{person.email}</span>
      </span>
    </span>
  );
}

export function Roles({ roles }: { roles: readonly string[] }): VNode {
  return (
    <span class="badges">
      {roles.map((role) => (
        <Badge key={role} tone={role === "admin" ? "accent" : undefined}>
          {role}
        </Badge>
      ))}
    </span>
  );
}

export function Status({ disabled }: { disabled?: boolean | null }): VNode {
  const text = useText().users;
  return disabled ? <Badge tone="bad">{text.disabled}</Badge> : <Badge tone="good">{text.enabled}</Badge>;
}
