// Anyone can have these sent to any address, so they hold nothing that was typed into the form.

import type { Translated } from "../language/language.js";
import type { MailContent } from "../mail/mail.js";

export function confirmCodeMail(appName: string, code: string, expiresAt: Date): Translated<MailContent> {
  const minutes = Math.max(1, Math.round((expiresAt.getTime() - Date.now()) / 60_000));
  return {
    en: {
      subject: `Your code for ${appName}`,
      paragraphs: [
        `Enter this code to finish signing up for ${appName}:`,
        { code },
        `It expires ${minutes} ${minutes === 1 ? "minute" : "minutes"} after this mail was requested. Do not share it with anyone.`,
        "If you did not sign up, ignore this mail. No account is made without the code.",
      ],
    },
    ja: {
      subject: `【${appName}】確認コードのお知らせ`,
      paragraphs: [
        `${appName}への登録を完了するには、次の確認コードを入力してください。`,
        { code },
        `有効期限は、このメールのご依頼から${minutes}分間です。コードは誰にも教えないでください。`,
        "お心当たりがない場合は、このメールを破棄してください。コードを入力しない限り、アカウントは作成されません。",
      ],
    },
  };
}

export function alreadyRegisteredMail(appName: string): Translated<MailContent> {
  return {
    en: {
      subject: `You already have an account at ${appName}`,
      paragraphs: [
        `Someone tried to sign up for ${appName} with this address, which already has an account.`,
        "If that was you, sign in with the password that you already have.",
        "If it was not, you need do nothing. Your account has not changed.",
      ],
    },
    ja: {
      subject: `【${appName}】このメールアドレスは登録済みです`,
      paragraphs: [
        `このメールアドレスで${appName}への新規登録のお申し込みがありましたが、アカウントはすでに存在します。`,
        "ご本人の場合は、登録済みのパスワードでサインインしてください。",
        "お心当たりがない場合、お手続きは不要です。アカウントは変更されていません。",
      ],
    },
  };
}
