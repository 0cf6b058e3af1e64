import { toKey } from "../rows/name-key.js";

const FAMILY_NAMES = ["familyName", "lastName", "surname", "姓", "氏", "名字", "苗字"];
const FIRST_NAMES = ["firstName", "givenName", "名", "名前"];
const READINGS = ["kana", "カナ", "フリガナ", "ヨミ", "ヨミガナ", "読み"];

const readingsOf = (names: string[]): string[] =>
  names.flatMap((name) => READINGS.flatMap((reading) => [name + reading, reading + name]));

/** For "totp_secret", "otp_digits" and the like. */
const ofTotp = (...parts: string[]): string[] =>
  [
    "totp",
    "otp",
    "mfa",
    "2fa",
    "tfa",
    "twoFactor",
    "twoFa",
    "google2fa",
    "authenticator",
    "googleAuthenticator",
  ].flatMap((name) => parts.map((part) => name + part));

/** The columns that hold one value of a user, each with its other names. */
const OTHER_NAMES = {
  email: [
    "emailAddress",
    "mail",
    "mailAddress",
    "メールアドレス",
    "メール",
    "Eメール",
    "Eメールアドレス",
    "電子メール",
  ],
  familyName: FAMILY_NAMES,
  firstName: FIRST_NAMES,
  name: ["fullName", "displayName", "氏名", "姓名", "お名前", "表示名"],
  familyNameKana: ["セイ", ...readingsOf(FAMILY_NAMES)],
  firstNameKana: ["メイ", ...readingsOf(FIRST_NAMES)],
  id: ["userId", "uuid", "ユーザーID", "ユーザID"],
  externalId: [],
  roles: ["role", "ロール", "権限"],
  createdAt: ["作成日時", "作成日", "登録日時", "登録日"],
  passwordHash: ["passwordDigest", "hashedPassword", "encryptedPassword", "パスワードハッシュ"],
  // Not "profile": other systems' files have a column of that name, with plain text in it.
  profileJson: [],
  // Not "language", which in other files may be any language, in any spelling.
  noticeLanguage: [],
  totpSecret: [
    ...ofTotp("Secret", "SecretKey", "SecretEncrypted", "Base32", "Seed", "Key", "Uri"),
    "encryptedOtpSecret",
    "encryptedTotpSecret",
    "otpauthUri",
    "otpauthUrl",
    "TOTPシークレット",
    "TOTP秘密鍵",
  ],
  totpDigits: ofTotp("Digits"),
  totpPeriod: ofTotp("Period", "Interval"),
  totpAlgorithm: ofTotp("Algorithm"),
  identitiesJson: ["identities"],
  googleId: ["googleSub", "googleUid", "googleUserId"],
  appleId: ["appleSub", "appleUid", "appleUserId"],
  githubId: ["githubUid", "githubUserId"],
  lineId: ["lineSub", "lineUid", "lineUserId", "LINEユーザーID"],
  provider: ["providerName", "oauthProvider", "authProvider", "socialProvider"],
  subject: [
    "sub",
    "uid",
    "providerId",
    "providerUid",
    "providerUserId",
    "providerAccountId",
    "oauthId",
    "oauthUid",
    "socialId",
  ],
} satisfies Record<string, string[]>;

export type ValueColumn = keyof typeof OTHER_NAMES;

export const VALUE_COLUMNS = Object.keys(OTHER_NAMES) as ValueColumn[];

const BY_KEY = new Map(
  VALUE_COLUMNS.flatMap((column) =>
    [column, ...OTHER_NAMES[column]].map((name) => [toKey(name), column] as const),
  ),
);

export function valueColumnOf(name: string): ValueColumn | undefined {
  return BY_KEY.get(toKey(name));
}
