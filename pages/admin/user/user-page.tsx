import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { describeDevice } from "../../activity/device.js";
import { refreshAccount, useAccount } from "../../api/account.js";
import { request } from "../../api/request.js";
import { useQuery } from "../../api/use-query.js";
import { dateAndTime, timeAgo } from "../../language/format.js";
import { useLanguage } from "../../language/language.js";
import { link } from "../../navigation.js";
import { notify } from "../../notices.js";
import { Button } from "../../ui/button.js";
import { Callout } from "../../ui/callout.js";
import { Form } from "../../ui/form.js";
import { Badge, Empty, List, Row } from "../../ui/list.js";
import { Loaded } from "../../ui/loaded.js";
import { focusHeading, Section, View } from "../../ui/view.js";
import {
  EnableUserDocument,
  LiftSigninWaitDocument,
  UserDetailsDocument,
  type UserDetailsQuery,
} from "../documents.js";
import { EventTable } from "../parts/events.js";
import { Roles, Status, usesPasskeyAsFactor } from "../parts/person.js";
import { lastListQuery } from "../users/user-list.js";
import { useText } from "../words/text.js";
import { ActionDialog, type DialogName, type User } from "./action-dialog.js";
import { Facts } from "./facts.js";
import { Identities } from "./identities.js";
import "./user.css";

export function UserPage({ id }: { id: string }): VNode {
  const words = useText();
  const text = words.user;
  const ownId = useAccount().id;
  const details = useQuery(UserDetailsDocument, { id });
  const [dialog, setDialog] = useState<DialogName>();
  const user = details.data?.user;
  const back = { href: link("/admin", lastListQuery.get()), label: words.users.title };

  async function done(message: string): Promise<void> {
    notify(message);
    details.reload();
    // An admin may have changed their own roles, or ended their own session.
    if (user?.id === ownId) await refreshAccount();
  }

  if (user === null) return <View key="gone" title={text.gone} lead={text.goneLead} back={back} />;
  return (
    <View title={user?.name ?? words.users.user} lead={user?.email} back={back}>
      <Loaded query={details}>
        {({ userIdentities, userSessions, allAuditEvents: { nodes: events } }) =>
          user && (
            <div class="user-page">
              {user.disabled && <Callout tone="warning">{text.isDisabled}</Callout>}
              <Profile user={user} />
              <Access user={user} open={setDialog} done={done} />
              <Identities identities={userIdentities} />
              <Sessions sessions={userSessions} onEnd={() => setDialog("endSessions")} />
              <Section
                title={text.events}
                actions={
                  <a class="button plain" href={link("/admin/audit", { user: user.id })}>
                    {text.allEvents}
                  </a>
                }
              >
                {events.length > 0 ? (
                  <EventTable label={text.events} events={events} />
                ) : (
                  <Empty>{text.noEvents}</Empty>
                )}
              </Section>
              <Removal user={user} open={setDialog} done={done} />
            </div>
          )
        }
      </Loaded>
      {dialog && user && (
        <ActionDialog name={dialog} user={user} done={done} onClose={() => setDialog(undefined)} />
      )}
    </View>
  );
}

interface ActionProps {
  user: User;
  open(dialog: DialogName): void;
  done(message: string): Promise<void>;
}

function Profile({ user }: { user: User }): VNode {
  const { user: text, users } = useText();
  const reading = [user.familyNameKana, user.firstNameKana].filter(Boolean).join(" ");
  const fact = (name: string, value: ComponentChildren): VNode => (
    <div>
      <dt>{name}</dt>
      <dd>{value}</dd>
    </div>
  );
  return (
    <dl class="card facts">
      {fact(users.status, <Status disabled={user.disabled} />)}
      {reading && fact(text.reading, <span lang="ja">{reading}</span>)}
      {user.createdAt && fact(users.joined, dateAndTime(user.createdAt))}
      {fact(text.id, <code>{user.id}</code>)}
      {user.externalId && fact(text.externalId, <code>{user.externalId}</code>)}
    </dl>
  );
}

function Access({ user, open, done }: ActionProps): VNode {
  const { user: text, users } = useText();
  async function liftWait(): Promise<void> {
    await request(LiftSigninWaitDocument, { id: user.id });
    await done(text.wait.done);
  }
  return (
    <Section title={text.access}>
      <List>
        <Row
          icon="key"
          title={users.roles}
          detail={user.roles?.length ? <Roles roles={user.roles} /> : text.roles.none}
        >
          <Button onClick={() => open("roles")}>{text.roles.open}</Button>
        </Row>
        <SecondFactor user={user} onClear={() => open("clearFactor")} />
        <Row icon="clock" title={text.wait.title} detail={text.wait.about}>
          <Form action={liftWait} submit={text.wait.submit} look="plain" />
        </Row>
      </List>
    </Section>
  );
}

function SecondFactor({ user, onClear }: { user: User; onClear(): void }): VNode {
  const text = useText().user.factor;
  const { totpEnabled, secondFactorRequired: isRequired } = user;
  const byPasskey = usesPasskeyAsFactor(user);
  const withApp = byPasskey ? text.appAndPasskey : text.app;
  const without = isRequired ? text.due : text.off;
  const title = (
    <>
      {text.heading}
      {isRequired && <Badge tone="accent">{text.required}</Badge>}
    </>
  );
  return (
    <Row
      id="factor"
      icon="shield"
      title={title}
      detail={totpEnabled ? withApp : byPasskey ? text.passkey : without}
    >
      {(totpEnabled || byPasskey) && (
        <Button about="factor" onClick={onClear}>
          {isRequired ? text.reset.open : text.turnOff.open}
        </Button>
      )}
    </Row>
  );
}

function Sessions({ sessions, onEnd }: { sessions: UserDetailsQuery["userSessions"]; onEnd(): void }): VNode {
  const text = useText().user.sessions;
  const language = useLanguage();
  return (
    <Section title={text.heading} actions={<Button onClick={onEnd}>{text.open}</Button>}>
      {sessions.length === 0 ? (
        <Empty>{text.none}</Empty>
      ) : (
        <List>
          {sessions.map(({ id, userAgent, ipAddress, current, createdAt, lastUsedAt }) => {
            const { name, isMobile } = describeDevice(userAgent, language);
            const facts = [ipAddress, text.used(timeAgo(lastUsedAt)), text.began(dateAndTime(createdAt))];
            const title = (
              <>
                <bdi title={userAgent ?? undefined}>{name}</bdi>
                {current && <Badge tone="accent">{text.current}</Badge>}
              </>
            );
            return (
              <Row
                key={id}
                icon={isMobile ? "phone" : "laptop"}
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

function Removal({ user, open, done }: ActionProps): VNode {
  const text = useText().user;
  async function enable(): Promise<void> {
    await request(EnableUserDocument, { id: user.id });
    focusHeading();
    await done(text.enable.done);
  }
  return (
    <Section title={text.removal} danger>
      <List>
        {user.disabled ? (
          <Row title={text.enable.heading} detail={text.enable.about}>
            <Form action={enable} submit={text.enable.submit} look="plain" />
          </Row>
        ) : (
          <Row title={text.disable.heading} detail={text.disable.about}>
            <Button look="danger" onClick={() => open("disable")}>
              {text.disable.submit}
            </Button>
          </Row>
        )}
        <Row title={text.delete.heading} detail={text.delete.about}>
          <Button look="danger" onClick={() => open("delete")}>
            {text.delete.submit}
          </Button>
        </Row>
      </List>
    </Section>
  );
}
