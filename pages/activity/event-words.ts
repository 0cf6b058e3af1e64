// The words name no person, so that they suit both a user's own activity and the admin's audit log.

type Language = "en" | "ja";
type Words = Readonly<Record<Language, string>>;

const TITLES: Readonly<Record<string, Words>> = {
  SIGNED_UP: { en: "Account created", ja: "アカウントを作成" },
  SIGNED_IN: { en: "Signed in", ja: "サインイン" },
  REAUTHENTICATED: { en: "Identity confirmed", ja: "本人確認" },
  SIGNED_OUT: { en: "Signed out", ja: "サインアウト" },
  SESSIONS_REVOKED: { en: "Sessions ended", ja: "セッションを終了" },
  SIGNIN_FAILED: { en: "Sign-in failed", ja: "サインインに失敗" },
  SECOND_FACTOR_ASKED: {
    en: "First step passed, second step requested",
    ja: "1段階目を確認し、2段階目を要求",
  },
  SECOND_FACTOR_FAILED: { en: "Two-step verification failed", ja: "2段階認証に失敗" },
  CODE_FAILED: { en: "Wrong code entered", ja: "確認コードの入力に失敗" },
  PROFILE_UPDATED: { en: "Name changed", ja: "名前を変更" },
  PASSWORD_SET: { en: "Password set", ja: "パスワードを設定" },
  PASSWORD_CHANGED: { en: "Password changed", ja: "パスワードを変更" },
  PASSWORD_RESET: { en: "Password reset", ja: "パスワードを再設定" },
  EMAIL_CHANGED: { en: "Email address changed", ja: "メールアドレスを変更" },
  EMAIL_PROVED: { en: "Email address confirmed", ja: "メールアドレスを確認" },
  TOTP_ENABLED: { en: "Authenticator app set up", ja: "認証アプリを設定" },
  TOTP_DISABLED: { en: "Two-step verification turned off", ja: "2段階認証を無効化" },
  RECOVERY_CODES_RENEWED: { en: "Recovery codes renewed", ja: "リカバリーコードを再発行" },
  PASSKEY_ADDED: { en: "Passkey added", ja: "パスキーを追加" },
  PASSKEY_RENAMED: { en: "Passkey renamed", ja: "パスキーの名前を変更" },
  PASSKEY_REMOVED: { en: "Passkey removed", ja: "パスキーを削除" },
  IDENTITY_LINKED: { en: "Account linked", ja: "外部アカウントと連携" },
  IDENTITY_REMOVED: { en: "Account unlinked", ja: "外部アカウントとの連携を解除" },
  SECOND_FACTOR_CLEARED: { en: "Two-step verification cleared", ja: "2段階認証を解除" },
  ROLES_CHANGED: { en: "Roles changed", ja: "ロールを変更" },
  ACCOUNT_DISABLED: { en: "Account disabled", ja: "アカウントを停止" },
  ACCOUNT_ENABLED: { en: "Account enabled", ja: "アカウントの停止を解除" },
  SIGNIN_WAIT_LIFTED: { en: "Sign-in wait lifted", ja: "サインインの一時制限を解除" },
  ACCOUNT_DELETED: { en: "Account deleted", ja: "アカウントを削除" },
  USER_INVITED: { en: "Invitation sent", ja: "招待を送信" },
  INVITATION_WITHDRAWN: { en: "Invitation withdrawn", ja: "招待を取り消し" },
  WEBHOOK_RESENT: { en: "Webhook sent again", ja: "Webhook を再送信" },
  USERS_IMPORTED: { en: "Users imported", ja: "ユーザーをインポート" },
  SERVICE_KEY_CREATED: { en: "Service key created", ja: "サービスキーを作成" },
  SERVICE_KEY_REVOKED: { en: "Service key revoked", ja: "サービスキーを無効化" },
};

/** A sign-in's detail is one of these or a provider, or two of them joined by "and". */
const METHODS: Readonly<Record<string, Words>> = {
  "sign-up code": { en: "the sign-up code", ja: "登録時の確認コード" },
  password: { en: "a password", ja: "パスワード" },
  "mailed code": { en: "a mailed code", ja: "メールの確認コード" },
  passkey: { en: "a passkey", ja: "パスキー" },
  totp: { en: "an authenticator app", ja: "認証アプリ" },
  "recovery code": { en: "a recovery code", ja: "リカバリーコード" },
};

const FAILURES: Readonly<Record<string, Words>> = {
  password: { en: "Wrong password", ja: "パスワードの誤り" },
  passkey: { en: "Passkey refused", ja: "パスキーの検証エラー" },
  "account disabled": { en: "The account is disabled", ja: "停止中のアカウント" },
  "reset code, account disabled": {
    en: "Password reset of a disabled account",
    ja: "停止中のアカウントのパスワード再設定",
  },
  totp: { en: "Wrong code from the authenticator app", ja: "認証アプリのコードの誤り" },
  "recovery code": { en: "Wrong recovery code", ja: "リカバリーコードの誤り" },
  "totp set-up": { en: "While setting up an authenticator app", ja: "認証アプリの設定時" },
  "password reset": { en: "While resetting the password", ja: "パスワードの再設定時" },
  "email change": { en: "While changing the email address", ja: "メールアドレスの変更時" },
  "sign-in": { en: "While signing in", ja: "サインイン時" },
  reauthentication: { en: "While confirming identity", ja: "本人確認時" },
};

type Providers = readonly { name: string; label: string }[];

export interface EventWords {
  title: string;
  /** May hold users' text, such as a passkey's name. */
  detail: string | undefined;
  isFailure: boolean;
}

/** A type that a newer server has added is shown by its name: `SOME_TYPE` as "Some type". */
export function eventTitle(type: string, language: Language): string {
  return TITLES[type]?.[language] ?? type.charAt(0) + type.slice(1).toLowerCase().replaceAll("_", " ");
}

export function describeEvent(
  { type, detail, count = 1 }: { type: string; detail?: string | null; count?: number },
  language: Language,
  providers: Providers = [],
): EventWords {
  const times = count.toLocaleString(language);
  const suffix = count > 1 ? { en: ` (${times} times)`, ja: `（${times}回）` }[language] : "";
  return {
    title: eventTitle(type, language) + suffix,
    detail: detailWords(type, detail ?? "", providers)?.[language] ?? (detail || undefined),
    isFailure: type.endsWith("_FAILED"),
  };
}

function detailWords(type: string, detail: string, providers: Providers): Words | undefined {
  if (type === "ROLES_CHANGED") {
    const roles = detail.replaceAll(",", ", ");
    return roles ? { en: `Now: ${roles}`, ja: `変更後：${roles}` } : { en: "No roles", ja: "ロールなし" };
  }
  if (!detail) return undefined;
  if (type.endsWith("_FAILED")) {
    const label = providerIn(detail, providers);
    return label ? { en: `With ${label}`, ja: `${label} での認証時` } : FAILURES[detail];
  }
  const plural = detail === "1" ? "" : "s";
  switch (type) {
    case "SIGNED_IN":
    case "REAUTHENTICATED":
      return methodWords(detail, providers);
    case "IDENTITY_LINKED":
    case "IDENTITY_REMOVED":
      return asItIs(labelOf(detail, providers));
    case "USER_INVITED":
    case "INVITATION_WITHDRAWN":
      return invitationWords(detail);
    case "SESSIONS_REVOKED":
      return { en: `${detail} session${plural}`, ja: `${detail}件` };
    case "USERS_IMPORTED":
      return { en: `${detail} user${plural}`, ja: `${detail}人` };
    case "EMAIL_CHANGED":
      return { en: `Before: ${detail}`, ja: `変更前：${detail}` };
    default:
      return undefined;
  }
}

function methodWords(detail: string, providers: Providers): Words | undefined {
  const steps = detail.split(" and ").map((step) => {
    const label = providerIn(step, providers);
    return label ? asItIs(label) : METHODS[step];
  });
  if (!steps.every((step) => step !== undefined)) return undefined;
  return { en: `With ${steps.map(({ en }) => en).join(" and ")}`, ja: steps.map(({ ja }) => ja).join("と") };
}

function invitationWords(detail: string): Words | undefined {
  const [, email, list] = /^(.+@\S+) (\S+)$/.exec(detail) ?? [];
  const roles = list?.replaceAll(",", ", ");
  return roles ? { en: `${email}, as ${roles}`, ja: `${email}（ロール：${roles}）` } : undefined;
}

function providerIn(detail: string, providers: Providers): string | undefined {
  const name = /^provider (\S+)$/.exec(detail)?.[1];
  return name && labelOf(name, providers);
}

/** A provider that is no longer configured has only its name. */
function labelOf(name: string, providers: Providers): string {
  return providers.find((provider) => provider.name === name)?.label ?? name;
}

function asItIs(text: string): Words {
  return { en: text, ja: text };
}
