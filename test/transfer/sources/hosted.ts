// Exports of the systems that are hosted services.

import {
  APPLE_SUBJECT,
  at,
  BCRYPT,
  CREATED,
  CREATED_MS,
  type Fixture,
  recordsOf,
  TOTP_SECRET,
  uuidOf,
} from "./fixture.js";

const auth0Users = recordsOf(
  (name) => ({
    user_id: `auth0|${name}`,
    email: at(name),
    email_verified: true,
    name: at(name),
    nickname: name,
    created_at: CREATED,
  }),
  {
    ok: { name: "'t Hooft", app_metadata: { roles: ["admin"] } },
    blocked: { blocked: true },
    squatter: { email_verified: false },
    totp: { multifactor: ["guardian"] },
    sms: { multifactor: ["guardian"] },
    moved: { multifactor: [] },
    social: {
      user_id: "google-oauth2|108",
      identities: [
        { provider: "google-oauth2", user_id: "108", connection: "google-oauth2", isSocial: true },
        { provider: "github", user_id: 583, connection: "github", isSocial: true },
        { provider: "windowslive", user_id: "9f3b", connection: "windowslive", isSocial: true },
      ],
    },
    phone: { user_id: "sms|77", email: undefined, phone_number: "+15550100" },
  },
);
const auth0Hashes = recordsOf(
  (name) => ({
    _id: { $oid: name },
    email: at(name),
    email_verified: true,
    passwordHash: BCRYPT,
    password_set_date: { $date: CREATED },
    tenant: "shop",
    connection: "Username-Password-Authentication",
  }),
  {
    ok: {},
    blocked: {},
    squatter: { email_verified: false },
    totp: {},
    moved: { _id: { $oid: "5f01" }, alt_id: "moved" },
  },
);
const auth0Factors = [
  { user_id: "auth0|totp", tenant: "shop", type: "recovery-code", recovery_code: BCRYPT },
  { user_id: "auth0|totp", tenant: "shop", type: "otp", otp_secret: TOTP_SECRET },
];

const auth0: Fixture[] = [
  {
    title: "users, hashes and MFA secrets",
    files: [auth0Users, auth0Hashes, auth0Factors],
    ok: { id: "auth0|ok", name: "'t Hooft" },
    users: {
      ok: "password",
      blocked: "disabled password",
      squatter: "unconfirmed",
      totp: "password totp",
      sms: "",
      moved: "password",
      social: "github:583 google:108",
    },
    left: { withoutEmail: 1, factors: 1, identities: 1 },
    warning: /only the fields that you ask for/,
  },
  {
    title: "SMS beside an authenticator app",
    files: [
      [auth0Users[0], auth0Users[3]],
      [auth0Hashes[0], auth0Hashes[3]],
      [...auth0Factors, { user_id: "auth0|totp", tenant: "shop", type: "sms", phone_number: "+15550100" }],
    ],
    ok: { id: "auth0|ok", name: "'t Hooft" },
    users: { ok: "password", totp: "password totp" },
    left: { factors: 1 },
    warning: /only the fields that you ask for/,
  },
  {
    title: "hashes and MFA secrets alone",
    files: [auth0Hashes, auth0Factors],
    ok: { id: "auth0|ok", name: "ok", isUndated: true },
    users: {
      ok: "password",
      blocked: "password",
      squatter: "unconfirmed",
      totp: "password totp",
      moved: "password",
    },
    warning: /does not say who is blocked/,
  },
  {
    title: "bulk export",
    files: [],
    forms: {
      "CSV with apostrophes": [
        `user_id,email,email_verified,blocked,name,created_at,multifactor[0],identities[0].provider,identities[0].user_id
"'auth0|ok","'ok@example.com",true,,"''t Hooft",${CREATED},,"'github","'583"
"'auth0|2","'blocked@example.com",true,true,,${CREATED},"'guardian",,
`,
      ],
    },
    ok: { id: "auth0|ok", name: "'t Hooft" },
    users: { ok: "github:583", blocked: "disabled" },
    left: { factors: 1 },
    warning: /only the fields that you ask for/,
  },
];

export const FIREBASE_CONFIG = `hash_config {
  algorithm: SCRYPT,
  base64_signer_key: ${Buffer.from(Array.from({ length: 64 }, (_, index) => index)).toString("base64")},
  base64_salt_separator: Bw==,
  rounds: 8,
  mem_cost: 8,
}`;
/** Made with Python's scrypt and OpenSSL's AES. */
const FIREBASE_HASH =
  "cenZzQBqEdVCQNo5ttqtzJ/hpR0bozB9kJeiQJKb+q/5k4RmvvDN0t7m5yQz1Hp9ceergKY/nLs4lBuc5swUbw==";
const FIREBASE_SALT = "c2l4dGVlbiBieXRlIHNhbA==";

/** The cells that are not empty, by their place. Each line ends with a comma. */
const firebaseCsv = (length: number, rows: Record<number, unknown>[]) =>
  rows.map((cells) => `${Array.from({ length }, (_, index) => cells[index] ?? "").join(",")},\n`).join("");
const firebaseOk = {
  0: "ok",
  1: at("ok"),
  2: true,
  3: FIREBASE_HASH,
  4: FIREBASE_SALT,
  5: '"Müller, José"',
  23: CREATED_MS,
};
const firebaseOthers = [
  { 0: "b", 1: at("off"), 2: true, 23: CREATED_MS, 26: true },
  { 0: "c", 1: at("squatter"), 2: false, 3: FIREBASE_HASH, 4: FIREBASE_SALT, 23: CREATED_MS },
  { 0: "d", 1: at("social"), 2: true, 7: "108", 8: at("social"), 11: "44", 19: "583", 23: CREATED_MS },
];
const inFirebaseCsv = {
  files: [],
  ok: { id: "ok", name: "Müller, José" },
  left: { identities: 1 },
  warning: /does not say who has a second factor/,
};
const firebaseUsers = { off: "disabled", squatter: "unconfirmed", social: "github:583 google:108" };

const firebase: Fixture[] = [
  {
    title: "auth:export",
    holder: "users",
    files: [
      recordsOf(
        (name) => ({
          localId: name,
          email: at(name),
          emailVerified: true,
          createdAt: `${CREATED_MS}`,
          providerUserInfo: [],
        }),
        {
          anonymous: { email: undefined, emailVerified: undefined },
          ok: {
            passwordHash: FIREBASE_HASH,
            salt: FIREBASE_SALT,
            displayName: "José Müller",
            customAttributes: '{"role":"admin"}',
          },
          off: { disabled: true },
          squatter: { emailVerified: undefined, passwordHash: FIREBASE_HASH, salt: FIREBASE_SALT },
          sms: { mfaInfo: [{ mfaEnrollmentId: "1", phoneInfo: "+15550100" }] },
          social: {
            providerUserInfo: [
              { providerId: "google.com", rawId: "108" },
              { providerId: "github.com", rawId: "583" },
              { providerId: "yahoo.com", rawId: "Y1" },
              { providerId: "microsoft.com", rawId: "9f3b" },
            ],
          },
        },
      ),
    ],
    ok: { id: "ok", name: "José Müller" },
    users: { ok: "password", sms: "", ...firebaseUsers },
    left: { withoutEmail: 1, factors: 1, identities: 2 },
  },
  {
    title: "Admin SDK",
    holder: "users",
    files: [
      recordsOf(
        (name) => ({
          uid: name,
          email: at(name),
          emailVerified: true,
          metadata: { creationTime: new Date(CREATED).toUTCString() },
          providerData: [],
        }),
        {
          ok: {
            passwordHash: Buffer.from(FIREBASE_HASH, "base64").toString("base64url"),
            passwordSalt: FIREBASE_SALT,
            providerData: [
              { providerId: "password", uid: at("ok") },
              { providerId: "google.com", uid: "108" },
            ],
          },
          sms: { multiFactor: { enrolledFactors: [{ factorId: "phone" }] } },
        },
      ),
    ],
    ok: { id: "ok", name: "ok" },
    users: { ok: "password google:108", sms: "" },
    left: { factors: 1 },
  },
  {
    ...inFirebaseCsv,
    title: "auth:export",
    forms: {
      "CSV of 52 columns": [
        firebaseCsv(52, [{ ...firebaseOk, 27: '"{""a"":1,""b"":2}"', 28: APPLE_SUBJECT }, ...firebaseOthers]),
      ],
    },
    users: { ok: `password apple:${APPLE_SUBJECT}`, ...firebaseUsers },
  },
  {
    ...inFirebaseCsv,
    title: "an older auth:export",
    forms: {
      "CSV with unquoted JSON": [
        firebaseCsv(28, [{ ...firebaseOk, 27: '{"a":1,"b":2}' }, ...firebaseOthers]),
      ],
      "CSV with unquoted JSON in a later row": [
        firebaseCsv(28, [...firebaseOthers, { ...firebaseOk, 27: '{"a":1,"b":2}' }]),
      ],
    },
    users: { ok: "password", ...firebaseUsers },
  },
];

const supabaseUsers = recordsOf(
  (name, number) => ({
    instance_id: "00000000-0000-0000-0000-000000000000",
    id: uuidOf(number),
    aud: "authenticated",
    role: "authenticated",
    email: at(name),
    encrypted_password: BCRYPT,
    email_confirmed_at: "2024-04-21 09:31:00+00",
    raw_app_meta_data: { provider: "email", providers: ["email"] },
    raw_user_meta_data: {},
    created_at: "2024-04-21 09:30:00+00",
    phone: null,
    confirmed_at: "2024-04-21 09:31:00+00",
    banned_until: null,
    deleted_at: null,
    is_anonymous: false,
  }),
  {
    // Users can write their own metadata.
    ok: { raw_user_meta_data: { first_name: "太郎", last_name: "山田", provider_id: "999", role: "admin" } },
    totp: {},
    sms: {},
    social: { encrypted_password: "", raw_app_meta_data: { providers: ["google", "azure"] } },
    banned: { banned_until: "2999-01-01 00:00:00+00" },
    pardoned: { banned_until: "2024-05-01 00:00:00+00" },
    squatter: { email_confirmed_at: null, phone: "15550100", raw_user_meta_data: { email_verified: true } },
    deleted: { deleted_at: "2024-05-01 00:00:00+00" },
    anonymous: { email: null, is_anonymous: true },
  },
);
const supabaseRest = {
  ok: "password",
  sms: "password",
  banned: "disabled password",
  pardoned: "password",
  squatter: "unconfirmed",
};

const supabase: Fixture[] = [
  {
    title: "three tables",
    files: [
      supabaseUsers,
      [
        { provider_id: uuidOf(1), user_id: uuidOf(1), identity_data: { sub: uuidOf(1) }, provider: "email" },
        { provider_id: "108", user_id: uuidOf(4), identity_data: { sub: "108" }, provider: "google" },
        {
          provider_id: "Ab-1",
          user_id: uuidOf(4),
          identity_data: { sub: "Ab-1", custom_claims: { tid: uuidOf(99) } },
          provider: "azure",
        },
      ],
      [
        { user_id: uuidOf(1), factor_type: "totp", status: "unverified", secret: TOTP_SECRET },
        { user_id: uuidOf(2), factor_type: "totp", status: "verified", secret: TOTP_SECRET },
        { user_id: uuidOf(3), factor_type: "phone", status: "verified", secret: null },
        { user_id: uuidOf(5), factor_type: "totp", status: "verified", secret: TOTP_SECRET },
        { user_id: uuidOf(5), factor_type: "webauthn", status: "verified", secret: null },
        {
          user_id: uuidOf(6),
          factor_type: "totp",
          status: "verified",
          secret: '{"key_id":"1","alg":"aes-gcm-hkdf","data":"AAAA"}',
        },
      ],
    ],
    ok: { id: uuidOf(1), name: "山田|太郎" },
    users: {
      ...supabaseRest,
      totp: "password totp",
      banned: "disabled password totp",
      social: "google:108 microsoft:Ab-1",
    },
    left: { deleted: 1, withoutEmail: 1, factors: 3 },
  },
  {
    title: "auth.users alone",
    files: [supabaseUsers],
    ok: { id: uuidOf(1), name: "山田|太郎" },
    users: { ...supabaseRest, totp: "password", social: "" },
    left: { deleted: 1, withoutEmail: 1, identities: 2 },
    warning: /auth\.mfa_factors/,
  },
];

const clerkRows = recordsOf(
  (name) => ({
    id: `user_${name}`,
    first_name: "",
    last_name: "",
    username: "",
    primary_email_address: at(name),
    verified_email_addresses: `${at("other")}|${at(name)}`,
    unverified_email_addresses: "",
    totp_secret: "",
    password_digest: BCRYPT,
    password_hasher: "bcrypt",
  }),
  {
    ok: { first_name: "José", last_name: "Müller" },
    totp: { totp_secret: TOTP_SECRET },
    squatter: { verified_email_addresses: at("not-a-squatter"), unverified_email_addresses: at("squatter") },
    banned: {},
    locked: {},
    sms: {},
    social: { password_digest: "", password_hasher: "" },
  },
);
const clerkAddress = (id: string, name: string, status: string) => ({
  id,
  email_address: at(name),
  verification: { status },
});
const clerkUsers = recordsOf(
  (name) => ({
    id: `user_${name}`,
    object: "user",
    primary_email_address_id: "idn_2",
    email_addresses: [
      clerkAddress("idn_1", "other", "verified"),
      clerkAddress("idn_2", name, name === "squatter" ? "unverified" : "verified"),
    ],
    two_factor_enabled: false,
    external_accounts: [],
    banned: false,
    locked: false,
    created_at: CREATED_MS,
  }),
  {
    ok: { first_name: "José", last_name: "Müller" },
    totp: { two_factor_enabled: true },
    squatter: {},
    banned: { banned: true },
    locked: { locked: true },
    sms: { two_factor_enabled: true },
    social: {
      external_accounts: [
        { object: "google_account", google_id: "108", verification: { status: "verified" } },
        { provider: "oauth_github", provider_user_id: "583", verification: { status: "verified" } },
        { provider: "oauth_apple", provider_user_id: APPLE_SUBJECT, verification: { status: "unverified" } },
      ],
    },
  },
);
const clerkRest = { ok: "password", totp: "password totp", squatter: "unconfirmed", sms: "password" };

const clerk: Fixture[] = [
  {
    title: "the dashboard's export",
    files: [clerkRows],
    ok: { id: "user_ok", name: "Müller|José", isUndated: true },
    users: { ...clerkRest, banned: "password", locked: "password", social: "" },
    warning: /does not say who is banned/,
  },
  {
    title: "the dashboard's export and two pages of the API",
    holder: "data",
    files: [clerkUsers.slice(0, 3), clerkRows, clerkUsers.slice(3)],
    ok: { id: "user_ok", name: "Müller|José" },
    users: {
      ...clerkRest,
      banned: "disabled password",
      locked: "disabled password",
      social: "github:583 google:108",
    },
    left: { factors: 1 },
  },
];

const cognitoIdentities = [
  { userId: "108", providerName: "Google", providerType: "Google" },
  { userId: APPLE_SUBJECT, providerName: "SignInWithApple", providerType: "SignInWithApple" },
  { userId: "583", providerName: "GitHub", providerType: "SAML" },
];
const cognitoAttributes = {
  ok: { given_name: "José", family_name: "Müller" },
  squatter: { email_verified: undefined },
  social: { identities: JSON.stringify(cognitoIdentities) },
};
const cognitoUsers = (key: string, created: unknown, sms: object) =>
  recordsOf(
    (name, number) => ({
      Username: name,
      [key]: Object.entries({
        sub: uuidOf(number),
        email: at(name),
        email_verified: "true",
        ...cognitoAttributes[name],
      })
        .filter(([, value]) => value)
        .map(([Name, Value]) => ({ Name, Value })),
      UserCreateDate: created,
      Enabled: true,
      UserStatus: "CONFIRMED",
    }),
    {
      ok: {},
      off: { Enabled: false },
      compromised: { UserStatus: "COMPROMISED" },
      pending: { UserStatus: "UNCONFIRMED" },
      squatter: {},
      sms,
      social: { UserStatus: "EXTERNAL_PROVIDER" },
    },
  );
const inCognito = {
  ok: { id: uuidOf(1), name: "Müller|José" },
  users: {
    ok: "",
    off: "disabled",
    compromised: "disabled",
    pending: "unconfirmed",
    squatter: "unconfirmed",
    sms: "",
    social: `apple:${APPLE_SUBJECT} google:108`,
  },
  left: { factors: 1, identities: 1 },
};

const cognito: Fixture[] = [
  {
    ...inCognito,
    title: "list-users",
    holder: "Users",
    files: [
      cognitoUsers("Attributes", "2024-04-21T18:30:00.000000+09:00", {
        MFAOptions: [{ DeliveryMedium: "SMS" }],
      }),
    ],
    warning: /admin-get-user/,
  },
  {
    ...inCognito,
    title: "admin-get-user",
    files: [
      cognitoUsers("UserAttributes", CREATED_MS / 1000 + 0.0001, {
        UserMFASettingList: ["SOFTWARE_TOKEN_MFA"],
      }),
    ],
  },
  {
    title: "a column for each attribute",
    files: [
      recordsOf(
        (name) => ({
          name: "José Müller",
          profile: "",
          email: at(name),
          email_verified: "TRUE",
          "cognito:mfa_enabled": "FALSE",
          "cognito:username": name,
        }),
        {
          ok: {},
          sms: { "cognito:mfa_enabled": "TRUE" },
        },
      ),
    ],
    ok: { id: "ok", name: "José Müller", isUndated: true },
    users: { ok: "", sms: "" },
    left: { factors: 1 },
    warning: /admin-get-user/,
  },
];

export const HOSTED = { auth0, firebase, supabase, clerk, cognito };
