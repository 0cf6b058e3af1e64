import type { VNode } from "preact";
import { useAccount } from "../api/account.js";
import { link, Redirect, useRoute } from "../navigation.js";
import { NotFound } from "../ui/problems.js";
import { type MenuItem, Shell } from "../ui/shell.js";
import { Activity } from "./activity/activity.js";
import { AuditLog } from "./audit/audit-log.js";
import { Invitations } from "./invitations/invitations.js";
import { NoAccess } from "./no-access.js";
import { UserPage } from "./user/user-page.js";
import { UserList } from "./users/user-list.js";
import { Webhooks } from "./webhooks/webhooks.js";
import { useText } from "./words/text.js";

export function Console(): VNode {
  const text = useText();
  const { path } = useRoute();
  const isAdmin = useAccount().roles.includes("admin");
  const ownAccount: MenuItem = { path: "/account", label: text.ownAccount, icon: "user" };
  const menu: MenuItem[] = [
    { path: "/admin", label: text.users.title, icon: "users" },
    { path: "/admin/invitations", label: text.invitations.title, icon: "mail" },
    { path: "/admin/activity", label: text.activity.title, icon: "chart" },
    { path: "/admin/audit", label: text.audit.title, icon: "list" },
    { path: "/admin/webhooks", label: text.webhooks.title, icon: "link" },
    ownAccount,
  ];
  return (
    <Shell menu={isAdmin ? menu : [ownAccount]} badge={isAdmin ? text.badge : undefined} wide={isAdmin}>
      {isAdmin ? screenAt(path) : <NoAccess />}
    </Shell>
  );
}

function screenAt(path: string): VNode {
  if (path === "/admin") return <UserList />;
  if (path === "/admin/invitations") return <Invitations />;
  if (path === "/admin/activity") return <Activity />;
  if (path === "/admin/audit") return <AuditLog />;
  if (path === "/admin/webhooks") return <Webhooks />;
  if (path === "/admin/users") return <Redirect to={link("/admin")} />;
  const id = /^\/admin\/users\/([^/]+)$/.exec(path)?.[1];
  return id ? <UserPage key={id} id={id} /> : <NotFound />;
}
