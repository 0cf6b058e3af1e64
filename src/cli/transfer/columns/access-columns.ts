import { toKey } from "../rows/name-key.js";

/** Matches a whole name, so that `ban_reason`, `lockout_enabled` and `phone_verified` mean nothing. */
const named = (...patterns: string[]): RegExp =>
  new RegExp(
    `^(is|has|was)?(date)?(user|account|member|login|signin|アカウント|ユーザー?|会員|ログイン)?(is)?(${patterns.join("|")})` +
      "(user|account)?(flag|flg|yn|フラグ)?$",
  );

const WHEN = "(at|on|date|time|datetime|timestamp|since|utc|dateutc)?";
const WHEN_JA = "(済ミ?|中|日|日時)?";
const SHUT_OUT =
  "(disabled?|block(ed)?|ban(ned)?|lock(ed)?(out)?|suspend(ed)?|suspension|deactivated?|inactive|frozen|archived|revoked|blacklisted|terminated|spam|stop(ped)?|invalid|closed|(access)?denied)";
const SHUT_OUT_JA = "(無効化?|(利用|使用)?(停止|禁止)|凍結|ロック|ブロック|(ログイン|利用)不可)";
const EMAIL = "(e?mail(address)?)";
const EMAIL_JA = "(e?メール(アドレス)?)";
const SECOND_FACTOR =
  "(t?otp|mfa|2fa|tfa|twofa|google2fa|(two|second|multi)(factor|step)(auth(entication)?|verification)?)";

/** The columns that say whether, and how, a user may sign in. A file can have several of each. */
const PATTERNS = {
  disabled: named(SHUT_OUT + WHEN, "expired", SHUT_OUT_JA + WHEN_JA),
  disabledUntil: named(
    `${SHUT_OUT}(until|till|end|ends|expires?|expiry|expiration)${WHEN}`,
    `${SHUT_OUT_JA}(期限|(解除|終了)(予定)?日時?)`,
  ),
  enabled: named(
    "enabled?|active|activated|approved|valid|(can|allow)(login|signin)|non(locked|expired)|allowed",
    "有効|承認済ミ?|(ログイン|利用)可能?",
  ),
  enabledAt: named("(activated|approved)(at|on|date)", "(承認|有効化)日時?"),
  enabledUntil: /^(account(expires?|expiry|expiration|validuntil)(at|on|date)?|アカウント有効期限)$/,
  status: named("(activation|approval|aasm)(status|state)|status|ステータス|状態|利用状況|利用状態"),
  state: named("state"),
  deleted: named(
    `(soft)?(del|deleted?|deletion|removed|destroyed|discarded|withdrawn|trashed|anonymi[sz]ed)${WHEN}`,
    `(論理)?(削除|退会)${WHEN_JA}`,
  ),
  emailVerified: named(
    `${EMAIL}?(is)?(verified|confirmed|validated)${EMAIL}?${WHEN}`,
    `${EMAIL}activated${WHEN}`,
    `${EMAIL}?(verification|confirmation)status|${EMAIL}(verification|confirmation)(at|date)`,
    `${EMAIL_JA}(確認|認証)${WHEN_JA}`,
    "(確認|認証)済ミ?|本登録(済ミ?|日|日時)?",
  ),
  emailUnverified: named(`${EMAIL}?(unverified|unconfirmed)`, `${EMAIL_JA}?未(確認|認証)|仮登録`),
  hasSecondFactor: named(
    `(uses?|enabled?)?${SECOND_FACTOR}(enabled?|active|activated|confirmed|enrolled|requiredforlogin|status)?${WHEN}`,
    "[2二多](段階|要素)認証(有効|設定)?(済ミ?)?",
  ),
  /** These suggest a second factor, but their "no" does not switch one off. */
  secondFactorMethod: named(
    `requires?${SECOND_FACTOR}`,
    `(preferred)?${SECOND_FACTOR}(required|verified|methods?|type)${WHEN}`,
  ),
  hasOtherFactor: named(
    "(sms|phone|email)(mfa|2fa|twofactor)(enabled?)?",
    `${SECOND_FACTOR}(sms|phone|email)enabled?`,
    "(webauthn|u2f|yubikey)enabled?",
    "sms認証",
  ),
} satisfies Record<string, RegExp>;

export type AccessColumn = keyof typeof PATTERNS;

export const ACCESS_COLUMNS = Object.keys(PATTERNS) as AccessColumn[];

/** These let a user in by what they say. So it matters when they say nothing. */
export const NEVER_SILENT: readonly AccessColumn[] = ["enabled", "enabledAt", "status", "emailVerified"];

export function accessColumnOf(name: string): AccessColumn | undefined {
  const key = toKey(name);
  return ACCESS_COLUMNS.find((column) => PATTERNS[column].test(key));
}
