import type { VNode } from "preact";
import { useSigninOptions } from "../../api/session.js";
import { date, timeAgo } from "../../language/format.js";
import { Badge, Empty, List, Row } from "../../ui/list.js";
import { ProviderMark } from "../../ui/provider-mark.js";
import { Section } from "../../ui/view.js";
import type { UserDetailsQuery } from "../documents.js";
import { useText } from "../words/text.js";
import { Facts } from "./facts.js";

export function Identities({ identities }: { identities: UserDetailsQuery["userIdentities"] }): VNode | null {
  const text = useText().user.identities;
  const { providers } = useSigninOptions();
  if (identities.length + providers.length === 0) return null;
  return (
    <Section title={text.heading}>
      {identities.length === 0 ? (
        <Empty>{text.none}</Empty>
      ) : (
        <List>
          {identities.map(({ id, provider, label, email, createdAt, lastUsedAt, usable }) => {
            const facts = [email, text.linked(date(createdAt)), lastUsedAt && text.used(timeAgo(lastUsedAt))];
            const title = (
              <>
                {label}
                {!usable && <Badge tone="warning">{text.unusable}</Badge>}
              </>
            );
            return (
              <Row
                key={id}
                icon={<ProviderMark name={provider} />}
                title={title}
                detail={<Facts facts={facts} />}
              />
            );
          })}
        </List>
      )}
    </Section>
  );
}
