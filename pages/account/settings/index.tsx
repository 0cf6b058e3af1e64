import type { ComponentType, VNode } from "preact";
import { useAccount } from "../../api/account.js";
import { useRoute } from "../../navigation.js";
import { NotFound } from "../../ui/problems.js";
import { type MenuItem, Shell } from "../../ui/shell.js";
import { Activity } from "./activity.js";
import { AuthenticatorSetup } from "./authenticator-setup.js";
import { CompulsoryFactor } from "./compulsory-factor.js";
import { Data } from "./data.js";
import { EmailCode, NewEmail } from "./email.js";
import { Password } from "./password.js";
import { PATHS } from "./paths.js";
import { Profile } from "./profile.js";
import { RecoveryCodes } from "./recovery-codes.js";
import { Security } from "./security.js";
import { Sessions } from "./sessions.js";
import { useText } from "./text.js";
import { WayBack } from "./way-back.js";
import "./settings.css";

const SCREENS: Readonly<Record<string, ComponentType>> = {
  [PATHS.profile]: Profile,
  [PATHS.email]: NewEmail,
  [PATHS.emailCode]: EmailCode,
  [PATHS.security]: Security,
  [PATHS.password]: Password,
  [PATHS.authenticator]: AuthenticatorSetup,
  [PATHS.recoveryCodes]: RecoveryCodes,
  [PATHS.sessions]: Sessions,
  [PATHS.activity]: Activity,
  [PATHS.data]: Data,
};

/** Every signed-in path under /account. */
export function Settings(): VNode {
  const text = useText();
  const { path } = useRoute();
  const Screen = SCREENS[path] ?? NotFound;
  const menu: MenuItem[] = [
    { path: PATHS.profile, label: text.profile.title, icon: "user" },
    { path: PATHS.security, label: text.security.title, icon: "shield" },
    { path: PATHS.sessions, label: text.sessions.title, icon: "laptop" },
    { path: PATHS.activity, label: text.activity.title, icon: "clock" },
    { path: PATHS.data, label: text.data.title, icon: "download" },
  ];
  if (useAccount().roles.includes("admin")) menu.push({ path: "/admin", label: text.admin, icon: "users" });
  if (path === PATHS.secondFactor) return <CompulsoryFactor />;
  return (
    <Shell menu={menu}>
      {/* The other screens have a way back of their own. */}
      {menu.some((item) => item.path === path) && <WayBack />}
      <Screen />
    </Shell>
  );
}
