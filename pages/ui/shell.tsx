import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { useAccount, wasSwapped } from "../api/account.js";
import { endSession, leaveSignedOut } from "../api/session.js";
import { useKitText } from "../language/text.js";
import { link, route, useRoute } from "../navigation.js";
import { notice, notify } from "../notices.js";
import { useStore } from "../store.js";
import { Brand, LanguageSwitch } from "./brand.js";
import { Callout } from "./callout.js";
import { Form } from "./form.js";
import { Icon, type IconName } from "./icon.js";
import { Avatar, Badge } from "./list.js";
import { ReauthenticationDialog } from "./reauthentication/dialog.js";
import { focusHeading } from "./view.js";
import { WithEmail } from "./with-email.js";
import "./styles/content.css";
import "./styles/shell.css";

const TOAST_MS = 10_000;

route.watch(() => wasSwapped.set(false));

export interface MenuItem {
  /** Such as `/account/sessions`. The item with the longest path that fits the screen is the current one. */
  path: string;
  label: string;
  icon?: IconName;
}

interface Props {
  /** The first item is the area's home. */
  menu: readonly MenuItem[];
  /** A word beside the brand, such as "Admin". */
  badge?: string;
  /** For tables. */
  wide?: boolean;
  children: ComponentChildren;
}

/** The frame of the signed-in screens. */
export function Shell({ menu, badge, wide, children }: Props): VNode {
  const text = useKitText();
  const { name } = useAccount();

  async function signOut(): Promise<void> {
    await endSession();
    leaveSignedOut(text.signedOut);
  }

  return (
    <div class={wide ? "shell spacious" : "shell"}>
      <header class="bar">
        <button type="button" class="button plain skip" onClick={focusHeading}>
          {text.skip}
        </button>
        <a class="home" href={link(menu[0]?.path ?? "/account")}>
          <Brand />
        </a>
        {badge && <Badge>{badge}</Badge>}
        <span class="who">
          <Avatar name={name} />
          <bdi>{name}</bdi>
        </span>
        <LanguageSwitch />
        <Form action={signOut} submit={text.signOut} look="quiet" icon="signOut" />
      </header>
      <Menu items={menu} />
      <main>
        <SwapWarning />
        {children}
        <Toast />
      </main>
      <ReauthenticationDialog />
    </div>
  );
}

function Menu({ items }: { items: readonly MenuItem[] }): VNode {
  const { path } = useRoute();
  const menu = useRef<HTMLElement>(null);
  const [current] = items
    .filter((item) => `${path}/`.startsWith(`${item.path}/`))
    .sort((one, other) => other.path.length - one.path.length);

  // On a phone, the menu is one line, which scrolls if it is too long.
  useLayoutEffect(() => {
    const item = menu.current?.querySelector<HTMLElement>("[aria-current]");
    if (item) menu.current?.scrollTo(item.offsetLeft - (innerWidth - item.offsetWidth) / 2, 0);
  }, [current?.path]);

  return (
    <nav ref={menu} class="menu" aria-label={useKitText().menu}>
      {items.map((item) => (
        <a key={item.path} href={link(item.path)} aria-current={item === current ? "page" : undefined}>
          {item.icon && <Icon name={item.icon} />}
          {item.label}
        </a>
      ))}
    </nav>
  );
}

/** The screen was drawn anew for another person. Without this, a dialog that has closed would look like success. */
function SwapWarning(): VNode | null {
  const { swapped } = useKitText();
  const { email } = useAccount();
  return useStore(wasSwapped) ? (
    <div class="swapped" role="alert">
      <Callout tone="warning">
        <WithEmail words={swapped} email={email} />
      </Callout>
    </div>
  ) : null;
}

function Toast(): VNode {
  const text = useKitText();
  const news = useStore(notice);

  // On a phone it covers a part of the screen. It stays while the keyboard is on its button.
  useLayoutEffect(() => {
    const timer = setTimeout(
      () => document.querySelector(".toast:focus-within") || notify(undefined),
      TOAST_MS,
    );
    return () => clearTimeout(timer);
  }, [news]);

  function dismiss(): void {
    notify(undefined);
    focusHeading();
  }
  return (
    <div class={news ? "toast shown" : "toast"}>
      {news && <Icon name="done" />}
      <p role="status">{news}</p>
      {news && (
        <button type="button" class="button quiet" aria-label={text.close} onClick={dismiss}>
          <Icon name="close" />
        </button>
      )}
    </div>
  );
}
