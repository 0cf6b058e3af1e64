// It names neither who invited nor the roles: the email address may be mistyped, and a name can hold any words.

import { spellTime } from "./mail-time.js";
import type { InvitationFacts, Wording } from "./templates.js";

export const INVITATION: Wording<InvitationFacts> = ({ appName, expiresAt, link }) => ({
  en: {
    subject: `You are invited to ${appName}`,
    paragraphs: [
      `An administrator has invited you to ${appName}. Sign up with the email address that received this mail.`,
      ...(link ? [link] : []),
      `The invitation is valid until ${spellTime(expiresAt).en}.`,
      "If you did not expect it, ignore this mail. No account is made unless you sign up.",
    ],
  },
  ja: {
    subject: `【${appName}】ご招待のお知らせ`,
    paragraphs: [
      `管理者から${appName}に招待されました。このメールを受信したメールアドレスで新規登録してください。`,
      ...(link ? [link] : []),
      `招待の有効期限：${spellTime(expiresAt).ja}`,
      "お心当たりがない場合は、このメールを破棄してください。登録しない限り、アカウントは作成されません。",
    ],
  },
});
