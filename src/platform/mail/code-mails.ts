// Anyone can have these sent to any address, so they hold nothing that was typed into a form.

import type { Translated } from "../../base/language/language.js";
import type { CodeFacts, CodeMailName, Wording } from "./templates.js";

interface CodeText {
  subject: string;
  lead: string;
  ifNotYou: string;
}

function codeMail(
  textsFor: (appName: string, provider?: string) => Translated<CodeText>,
): Wording<CodeFacts> {
  return ({ appName, code, minutes, link, provider }) => {
    const { en, ja } = textsFor(appName, provider);
    return {
      en: {
        subject: en.subject,
        paragraphs: [
          en.lead,
          { code },
          ...(link ? ["Or open this link in the browser in which you asked for the code:", link] : []),
          `It expires ${minutes} ${minutes === 1 ? "minute" : "minutes"} after you asked for it. Do not share it with anyone.`,
          en.ifNotYou,
        ],
      },
      ja: {
        subject: `【${appName}】${ja.subject}`,
        paragraphs: [
          ja.lead,
          { code },
          ...(link ? ["コードを依頼したブラウザーで次のリンクを開いても、サインインできます。", link] : []),
          `有効期限はお手続きから${minutes}分間です。コードは誰にも教えないでください。`,
          `お心当たりがない場合は、このメールを破棄してください。${ja.ifNotYou}`,
        ],
      },
    };
  };
}

export const CODE_MAILS: Record<CodeMailName, Wording<CodeFacts>> = {
  signupCode: codeMail((appName) => ({
    en: {
      subject: `Your code for ${appName}`,
      lead: `Enter this code to finish signing up for ${appName}:`,
      ifNotYou: "If you did not sign up, ignore this mail. No account is made without the code.",
    },
    ja: {
      subject: "確認コードのお知らせ",
      lead: `${appName}への登録を完了するには、次の確認コードを入力してください。`,
      ifNotYou: "コードを入力しない限り、アカウントは作成されません。",
    },
  })),
  passwordResetCode: codeMail((appName) => ({
    en: {
      subject: `Reset your password for ${appName}`,
      lead: `Enter this code to set a new password for ${appName}:`,
      ifNotYou: "If you did not ask for it, ignore this mail. Your password stays as it is.",
    },
    ja: {
      subject: "パスワード再設定の確認コード",
      lead: `${appName}のパスワードを再設定するには、次の確認コードを入力してください。`,
      ifNotYou: "コードを入力しない限り、パスワードは変更されません。",
    },
  })),
  emailChangeCode: codeMail((appName) => ({
    en: {
      subject: `Confirm your new address for ${appName}`,
      lead: `Enter this code to use this address for your account at ${appName}:`,
      ifNotYou: "If you did not ask for it, ignore this mail. Nothing changes without the code.",
    },
    ja: {
      subject: "メールアドレス変更の確認コード",
      lead: `${appName}のメールアドレスをこのアドレスに変更するには、次の確認コードを入力してください。`,
      ifNotYou: "コードを入力しない限り、変更は行われません。",
    },
  })),
  signinCode: codeMail((appName) => ({
    en: {
      subject: `Your sign-in code for ${appName}`,
      lead: `Enter this code to sign in to ${appName}:`,
      ifNotYou: "If you did not ask for it, ignore this mail. Nobody is signed in without the code.",
    },
    ja: {
      subject: "サインイン用の確認コード",
      lead: `${appName}にサインインするには、次の確認コードを入力してください。`,
      ifNotYou: "コードを入力しない限り、サインインは行われません。",
    },
  })),
  reauthenticationCode: codeMail((appName) => ({
    en: {
      subject: `Confirm that it is you at ${appName}`,
      lead: `Enter this code at ${appName} to confirm that it is you:`,
      ifNotYou: "If you did not ask for it, someone else is signed in as you. End your other sessions now.",
    },
    ja: {
      subject: "本人確認の確認コード",
      lead: `${appName}で本人確認をするには、次の確認コードを入力してください。`,
      ifNotYou: "第三者がサインインしている可能性があるため、ほかのセッションをすぐに終了してください。",
    },
  })),
  identityLinkCode: codeMail((appName, provider) => ({
    en: {
      subject: `Your code to link ${provider} to ${appName}`,
      lead: `You already have an account at ${appName}. Enter this code to sign in to it with ${provider} from now on:`,
      ifNotYou: "If you did not ask for it, ignore this mail. Nothing changes without the code.",
    },
    ja: {
      subject: `${provider}との連携の確認コード`,
      lead: `${appName}にはすでにアカウントがあります。今後${provider}でサインインするには、次の確認コードを入力してください。`,
      ifNotYou: "コードを入力しない限り、連携は行われません。",
    },
  })),
};
