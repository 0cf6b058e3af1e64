// An intruder can cause these, so they hold no name or user agent, which could carry the intruder's words.

import type { Translated } from "../../base/language/language.js";
import { spellTime } from "./mail-time.js";
import type { NoticeFacts, NoticeName, Wording } from "./templates.js";

type Text = [subject: string, whatHappened: string];

const RESET_PASSWORD: Translated = {
  en: "If this was not you, reset your password now, and tell the people who run the service.",
  ja: "お心当たりがない場合は、すぐにパスワードを再設定し、運営者にご連絡ください。",
};

const TELL_OPERATOR: Translated = {
  en: "If you did not expect this, tell the people who run the service now.",
  ja: "お心当たりがない場合は、すぐに運営者にご連絡ください。",
};

const CLEAR_SECOND_FACTOR: Translated = {
  en: "If this was not you, reset your password now, and ask the people who run the service to turn two-step verification off. A reset leaves it on.",
  ja: "お心当たりがない場合は、すぐにパスワードを再設定し、運営者に2段階認証の解除をご依頼ください。再設定だけでは解除されません。",
};

function notice(
  en: Text | ((facts: NoticeFacts) => Text),
  ja: Text | ((facts: NoticeFacts) => Text),
  usualAdvice: Translated = RESET_PASSWORD,
): Wording<NoticeFacts> {
  return (facts) => {
    const { appName, at, ipAddress, passwordsAreOff } = facts;
    const advice = passwordsAreOff ? TELL_OPERATOR : usualAdvice;
    const [enSubject, enText] = typeof en === "function" ? en(facts) : en;
    const [jaSubject, jaText] = typeof ja === "function" ? ja(facts) : ja;
    return {
      en: {
        subject: `${appName}: ${enSubject}`,
        paragraphs: [
          enText,
          `Time: ${spellTime(at).en}`,
          ...(ipAddress ? [`IP address: ${ipAddress}`] : []),
          advice.en,
        ],
      },
      ja: {
        subject: `【${appName}】${jaSubject}`,
        paragraphs: [
          jaText,
          `日時：${spellTime(at).ja}`,
          ...(ipAddress ? [`IPアドレス：${ipAddress}`] : []),
          advice.ja,
        ],
      },
    };
  };
}

export const NOTICES: Record<NoticeName, Wording<NoticeFacts>> = {
  newSignin: notice(
    [
      "New sign-in to your account",
      "Your account was signed in to from a network that it has not used lately.",
    ],
    [
      "新しい環境からのサインインのお知らせ",
      "最近ご利用のないネットワークから、アカウントへのサインインがありました。",
    ],
  ),
  passwordChanged: notice(
    ["Your password was changed", "Your password was changed, and your other sessions were ended."],
    ["パスワード変更のお知らせ", "パスワードが変更されました。ほかのセッションはすべて終了しました。"],
  ),
  passwordReset: notice(
    ({ secondFactorRequired: keeps, isFirstPassword: isFirst }) => [
      `Your password was ${isFirst ? "set" : "reset"}`,
      `Your password was ${isFirst ? "set" : "reset"} with a code sent to this address. ${isFirst ? "Any" : "All"} sessions were ended${keeps ? "" : ", and any passkeys were removed"}.`,
    ],
    ({ secondFactorRequired: keeps, isFirstPassword: isFirst }) => [
      `パスワード${isFirst ? "" : "再"}設定のお知らせ`,
      `このアドレスに送信した確認コードでパスワードが${isFirst ? "" : "再"}設定されました。すべてのセッションを終了し${keeps ? "" : "、登録済みのパスキーを削除し"}ました。`,
    ],
  ),
  emailChanged: notice(
    ({ email }) => [
      "Your email address was changed",
      `Your account's address was changed from this one to ${email}.`,
    ],
    ({ email }) => [
      "メールアドレス変更のお知らせ",
      `アカウントのメールアドレスが、このアドレスから ${email} に変更されました。`,
    ],
    TELL_OPERATOR,
  ),
  totpEnabled: notice(
    [
      "Two-step verification is on",
      "Signing in now also takes a code from an authenticator app, unless you use a passkey.",
    ],
    ["2段階認証を有効にしました", "パスキー以外でのサインインに、認証アプリのコードが必要になりました。"],
    CLEAR_SECOND_FACTOR,
  ),
  totpReplaced: notice(
    [
      "Your authenticator app was replaced",
      "Another authenticator app was set up. The earlier one and its recovery codes no longer work.",
    ],
    [
      "認証アプリ変更のお知らせ",
      "別の認証アプリが設定されました。以前のアプリとリカバリーコードは使用できません。",
    ],
    CLEAR_SECOND_FACTOR,
  ),
  totpDisabled: notice(
    [
      "Two-step verification is off",
      "Signing in no longer takes a code from an authenticator app. Your recovery codes no longer work.",
    ],
    [
      "2段階認証を無効にしました",
      "サインイン時に認証アプリのコードは不要になりました。リカバリーコードは無効になりました。",
    ],
  ),
  recoveryCodesRenewed: notice(
    ["You have new recovery codes", "New recovery codes were made. The old ones no longer work."],
    [
      "リカバリーコード再発行のお知らせ",
      "リカバリーコードが再発行されました。以前のコードは使用できません。",
    ],
  ),
  recoveryCodeUsed: notice(
    ["A recovery code was used", "One of your recovery codes was used to sign in. It will not work again."],
    [
      "リカバリーコード使用のお知らせ",
      "リカバリーコードを使ったサインインがありました。このコードは今後使用できません。",
    ],
  ),
  passkeyAdded: notice(
    ["A passkey was added", "A passkey was added to your account. It signs in without your password."],
    ["パスキー追加のお知らせ", "アカウントにパスキーが追加されました。パスワードなしでサインインできます。"],
  ),
  passkeyRenamed: notice(
    ["A passkey was renamed", "One of your passkeys was given another name."],
    ["パスキー名変更のお知らせ", "パスキーの名前が変更されました。"],
  ),
  passkeyRemoved: notice(
    ["A passkey was removed", "A passkey was removed from your account."],
    ["パスキー削除のお知らせ", "アカウントからパスキーが削除されました。"],
  ),
  secondFactorCleared: notice(
    ({ secondFactorRequired }) => [
      "Two-step verification was turned off",
      secondFactorRequired
        ? "An administrator removed your authenticator app and your passkeys, and ended your sessions. Sign in, and set up a new second factor."
        : "An administrator turned off your two-step verification. Signing in no longer takes a code from an authenticator app.",
    ],
    ({ secondFactorRequired }) => [
      "2段階認証解除のお知らせ",
      secondFactorRequired
        ? "管理者が認証アプリとパスキーの登録を解除し、すべてのセッションを終了しました。サインインして、2段階認証を設定し直してください。"
        : "管理者が2段階認証を解除しました。サインイン時に認証アプリのコードは不要です。",
    ],
    TELL_OPERATOR,
  ),
  passwordSet: notice(
    ["A password was set", "Your account had no password. One was set, and it now signs you in."],
    ["パスワード設定のお知らせ", "アカウントにパスワードが設定されました。パスワードでサインインできます。"],
  ),
  identityLinked: notice(
    ({ provider }) => [
      `${provider} was linked to your account`,
      `An account at ${provider} was linked to yours. Whoever has it can now sign in as you.`,
    ],
    ({ provider }) => [
      `${provider}との連携のお知らせ`,
      `${provider}のアカウントと連携しました。今後はそのアカウントでサインインできます。`,
    ],
  ),
  identityRemoved: notice(
    ({ provider, byReset }) => [
      `${provider} was unlinked from your account`,
      `An account at ${provider} no longer signs you in.${byReset ? " The reset of your password removed it, in case someone else had linked it. You can link it again in your security settings." : ""}`,
    ],
    ({ provider, byReset }) => [
      `${provider}との連携解除のお知らせ`,
      `${provider}のアカウントとの連携を解除しました。そのアカウントではサインインできません。${byReset ? "第三者による連携に備え、パスワードの再設定に伴って解除しました。セキュリティ設定から再度連携できます。" : ""}`,
    ],
  ),
  emailProved: notice(
    ({ secondFactorRequired: keeps }) => [
      "Your earlier ways to sign in were removed",
      `This address was confirmed for the first time. In case someone else had used it, the account's earlier password${keeps ? "" : ", passkeys"} and linked accounts were removed, and its sessions were ended. You can add your own in your security settings.`,
    ],
    ({ secondFactorRequired: keeps }) => [
      "以前のサインイン方法を削除しました",
      `このメールアドレスが初めて確認されました。第三者による利用に備え、以前のパスワード${keeps ? "" : "、パスキー"}と外部アカウントとの連携を削除し、セッションを終了しました。セキュリティ設定から改めて登録できます。`,
    ],
    TELL_OPERATOR,
  ),
  accountDeleted: notice(
    ["Your account was deleted", "Your account and its data were deleted."],
    ["アカウント削除のお知らせ", "アカウントとそのデータが削除されました。"],
    TELL_OPERATOR,
  ),
};
