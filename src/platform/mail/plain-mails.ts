// Each is sent in place of a code. Anyone can cause one, so they hold nothing that was typed into a form.

import type { Translated } from "../../base/language/language.js";
import type { PlainFacts, PlainMailName, Wording } from "./templates.js";

const TRY_ANOTHER = {
  open: {
    en: "If that was you, try the other addresses that you use, or sign up.",
    ja: "ご本人の場合は、ほかのメールアドレスでお試しいただくか、新規登録してください。",
  },
  invited: {
    en: "If that was you, try the other addresses that you use. If you were invited, sign up first.",
    ja: "ご本人の場合は、ほかのメールアドレスでお試しください。招待を受けた方は、先に新規登録してください。",
  },
  closed: {
    en: "If that was you, try the other addresses that you use.",
    ja: "ご本人の場合は、ほかのメールアドレスでお試しください。",
  },
} as const;

/** The owner of an unproved account may never have signed in. */
function wayInOf({ isUnproved, passwordsAreOff, codesAreOn }: PlainFacts): Translated {
  if (!isUnproved) {
    return {
      en: `If that was you, sign in as you did before.${passwordsAreOff ? "" : " If you have forgotten your password, you can reset it."}`,
      ja: `ご本人の場合は、これまでと同じ方法でサインインしてください。${passwordsAreOff ? "" : "パスワードをお忘れの場合は再設定できます。"}`,
    };
  }
  const way = codesAreOn
    ? { en: "sign in with a code by mail", ja: "メールの確認コードでサインインしてください" }
    : passwordsAreOff
      ? { en: "ask the people who run the service", ja: "運営者にお問い合わせください" }
      : {
          en: "reset the password to choose your own",
          ja: "パスワードの再設定から、ご自身のパスワードを設定してください",
        };
  return {
    en: `The account may have been made for you, so you need not sign up. If that was you, ${way.en}.`,
    ja: `アカウントは運営者が用意したものの可能性があり、新規登録は不要です。ご本人の場合は、${way.ja}。`,
  };
}

export const PLAIN_MAILS: Record<PlainMailName, Wording<PlainFacts>> = {
  signupAddressTaken: ({ appName, provider, ...facts }) => ({
    en: {
      subject: `You already have an account at ${appName}`,
      paragraphs: [
        `Someone tried to sign up for ${appName} with this address, which already has an account.`,
        wayInOf(facts).en,
        ...(provider
          ? [`To sign in with ${provider} from then on, link it in your account's security settings.`]
          : []),
        "If it was not, you need do nothing. Your account has not changed.",
      ],
    },
    ja: {
      subject: `【${appName}】このメールアドレスは登録済みです`,
      paragraphs: [
        `このメールアドレスで${appName}への新規登録のお申し込みがありましたが、アカウントはすでに存在します。`,
        wayInOf(facts).ja,
        ...(provider
          ? [`サインイン後にセキュリティ設定で${provider}と連携すると、${provider}でもサインインできます。`]
          : []),
        "お心当たりがない場合、お手続きは不要です。アカウントは変更されていません。",
      ],
    },
  }),
  passwordResetNoAccount: ({ appName, signup = "open" }) => ({
    en: {
      subject: `No account at ${appName} has this address`,
      paragraphs: [
        `Someone asked to reset a password at ${appName} for this address, which has no account.`,
        TRY_ANOTHER[signup].en,
        "If it was not, you need do nothing.",
      ],
    },
    ja: {
      subject: `【${appName}】このメールアドレスは登録されていません`,
      paragraphs: [
        `このメールアドレスで${appName}のパスワード再設定のご依頼がありましたが、該当するアカウントはありません。`,
        TRY_ANOTHER[signup].ja,
        "お心当たりがない場合、お手続きは不要です。",
      ],
    },
  }),
  emailChangeAddressTaken: ({ appName }) => ({
    en: {
      subject: `This address already has an account at ${appName}`,
      paragraphs: [
        `Someone tried to move an account at ${appName} to this address, which already has one.`,
        "If that was you, choose another address, or delete the account that has this one first.",
        "If it was not, you need do nothing. Your account has not changed.",
      ],
    },
    ja: {
      subject: `【${appName}】このメールアドレスは使用中です`,
      paragraphs: [
        `${appName}でこのメールアドレスへの変更のご依頼がありましたが、すでにアカウントで使用されています。`,
        "ご本人の場合は、別のメールアドレスを指定するか、このアドレスのアカウントを先に削除してください。",
        "お心当たりがない場合、お手続きは不要です。アカウントは変更されていません。",
      ],
    },
  }),
  signinNoAccount: ({ appName, signup = "open" }) => ({
    en: {
      subject: `No account at ${appName} has this address`,
      paragraphs: [
        `Someone asked for a code to sign in to ${appName} with this address, which has no account.`,
        TRY_ANOTHER[signup].en,
        "If it was not, you need do nothing.",
      ],
    },
    ja: {
      subject: `【${appName}】このメールアドレスは登録されていません`,
      paragraphs: [
        `このメールアドレスで${appName}のサインイン用コードのご依頼がありましたが、該当するアカウントはありません。`,
        TRY_ANOTHER[signup].ja,
        "お心当たりがない場合、お手続きは不要です。",
      ],
    },
  }),
  signupNotInvited: ({ appName }) => ({
    en: {
      subject: `You need an invitation to join ${appName}`,
      paragraphs: [
        `Someone tried to sign up for ${appName} with this address. There is no code, because the address has no invitation, or its invitation has expired or was withdrawn.`,
        "If that was you, use the address that was invited, or ask an administrator for an invitation.",
        "If it was not, you need do nothing.",
      ],
    },
    ja: {
      subject: `【${appName}】ご登録には招待が必要です`,
      paragraphs: [
        `このメールアドレスで${appName}への新規登録のお申し込みがありましたが、有効な招待がないため、確認コードはお送りできません。`,
        "ご本人の場合は、招待されたメールアドレスでお試しいただくか、管理者に招待をご依頼ください。",
        "お心当たりがない場合、お手続きは不要です。",
      ],
    },
  }),
  signupClosed: ({ appName }) => ({
    en: {
      subject: `${appName} is not taking new sign-ups`,
      paragraphs: [
        `Someone tried to sign up for ${appName} with this address. There is no code, because sign-up is closed.`,
        "If that was you, and you have an account under another address, sign in with that one.",
        "If it was not, you need do nothing.",
      ],
    },
    ja: {
      subject: `【${appName}】現在、新規登録は受け付けていません`,
      paragraphs: [
        `このメールアドレスで${appName}への新規登録のお申し込みがありましたが、受付を停止しているため、確認コードはお送りできません。`,
        "別のメールアドレスのアカウントをお持ちの場合は、そちらでサインインしてください。",
        "お心当たりがない場合、お手続きは不要です。",
      ],
    },
  }),
};
