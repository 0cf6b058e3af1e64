import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { setAccount, useAccount } from "../../api/account.js";
import { request } from "../../api/request.js";
import { useQuery } from "../../api/use-query.js";
import { date } from "../../language/format.js";
import { link } from "../../navigation.js";
import { notify } from "../../notices.js";
import { NameFields, type Names, typedNames } from "../../ui/field.js";
import { Form, type Typed } from "../../ui/form.js";
import { Avatar, List, Row } from "../../ui/list.js";
import { Loaded } from "../../ui/loaded.js";
import { Section, View } from "../../ui/view.js";
import { OwnProfileDocument, UpdateProfileDocument } from "./documents.js";
import { WaitingEmail } from "./email.js";
import { PATHS } from "./paths.js";
import { useText } from "./text.js";

export function Profile(): VNode {
  const { profile: text, email: emailText } = useText();
  const { name, email, signinMethods } = useAccount();
  const signsInByEmail = signinMethods.some((method) => method !== "PASSKEY");
  const query = useQuery(OwnProfileDocument, {});
  return (
    <View title={text.title}>
      <Loaded query={query}>
        {({ account }) => (
          <>
            <div class="identity">
              <Avatar name={name} />
              <div>
                <p class="name">
                  <bdi>{name}</bdi>
                </p>
                <p class="hint">{text.since(date(account.createdAt))}</p>
              </div>
            </div>
            <Section title={text.name}>
              <NameForm stored={account} />
            </Section>
            <Section
              title={emailText.section}
              lead={signsInByEmail ? emailText.sectionLead : emailText.noticesOnly}
            >
              <WaitingEmail />
              <List>
                <Row icon="mail" title={email}>
                  <a class="button plain" href={link(PATHS.email)} aria-label={emailText.title}>
                    {emailText.change}
                  </a>
                </Row>
              </List>
            </Section>
          </>
        )}
      </Loaded>
    </View>
  );
}

function NameForm({ stored }: { stored: Names }): VNode {
  const { profile: text, save } = useText();
  const account = useAccount();
  const [names, setNames] = useState(stored);

  async function update(typed: Typed): Promise<void> {
    const { updateProfile } = await request(UpdateProfileDocument, { input: typedNames(typed) });
    setNames(updateProfile);
    setAccount({ ...account, ...updateProfile });
    notify(text.saved);
  }

  // Clearing the form shows the names as they were stored: a reading in hiragana has become katakana.
  return (
    <Form action={update} submit={save} clears>
      <NameFields names={names} />
    </Form>
  );
}
