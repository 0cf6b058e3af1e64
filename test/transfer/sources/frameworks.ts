// Exports of web frameworks' own tables.

import {
  at,
  BCRYPT,
  CREATED,
  CREATED_SQL,
  type Fixture,
  recordsOf,
  TOTP_SECRET,
  TOTP_TEXT,
  uuidOf,
} from "./fixture.js";

const djangoUsers = recordsOf(
  (name, id) => ({
    id,
    // Made with Django 5.2.
    password: "pbkdf2_sha256$1000$seasalt$wrgLIVhxODBiy09DTlrynFrZobPJ+/8vjvQ7ziU4yvE=",
    last_login: null,
    is_superuser: true,
    username: name,
    first_name: "",
    last_name: "",
    email: at(name),
    is_staff: true,
    is_active: true,
    date_joined: CREATED,
  }),
  {
    ok: { first_name: "José", last_name: "Müller" },
    squatter: {},
    totp: {},
    allauth: {},
    eight: {},
    social: { password: "!q3Zr8vXk" },
    off: { is_active: false },
    admin: { email: "" },
    unlisted: {},
  },
);
const device = (user: number, changes = {}) => ({
  user,
  name: "phone",
  confirmed: true,
  key: Buffer.from(TOTP_TEXT).toString("hex"),
  step: 30,
  t0: 0,
  digits: 6,
  ...changes,
});
const djangoParts = {
  "account.emailaddress": [
    { user: 1, email: at("other"), verified: false, primary: false },
    { user: 1, email: at("OK"), verified: true, primary: true },
    { user: 2, email: at("squatters-own"), verified: true, primary: false },
    { user: 2, email: at("squatter"), verified: false, primary: true },
    ...djangoUsers.slice(2, 7).map(({ id, email }) => ({ user: id, email, verified: true, primary: true })),
  ],
  "otp_totp.totpdevice": [device(1, { confirmed: false }), device(3), device(5, { digits: 8 })],
  "mfa.authenticator": [{ user: 4, type: "totp", data: { secret: TOTP_SECRET }, last_used_at: null }],
  "socialaccount.socialaccount": [
    { user: 6, provider: "github", uid: "583", last_login: CREATED, extra_data: {} },
    { user: 6, provider: "google-oauth2", uid: at("social"), last_login: CREATED, extra_data: {} },
  ],
};
const dump = (models: Record<string, object[]>) =>
  Object.entries(models).flatMap(([model, rows]) =>
    rows.map(({ id, ...fields }, index) => ({ model, pk: id ?? index + 1, fields })),
  );
const inDjango = {
  ok: { id: "1", name: "Müller|José" },
  users: {
    ok: "password",
    squatter: "unconfirmed",
    totp: "password totp",
    allauth: "password totp",
    eight: "password",
    social: "github:583",
    off: "disabled password",
    unlisted: "unconfirmed",
  },
  left: { withoutEmail: 1, factors: 1, identities: 1 },
};

const django: Fixture[] = [
  {
    ...inDjango,
    title: "dumpdata of a whole database",
    files: [
      dump({
        "contenttypes.contenttype": Array.from({ length: 300 }, () => ({
          app_label: "shop",
          model: "order",
        })),
        "shop.newsletter": [{ email: at("reader"), name: "A Reader" }],
        "shop.historicaluser": [{ ...djangoUsers[0], id: 99, email: at("erased"), history_date: CREATED }],
        ...djangoParts,
        "otp_static.staticdevice": [{ user: 1, name: "backup", confirmed: true }],
        "otp_email.emaildevice": [
          { user: 7, name: "mail", confirmed: true, email: at("off") },
          { user: 3, name: "mail", confirmed: true, email: at("totp") },
        ],
        "shop.user": djangoUsers,
      }),
    ],
    left: { ...inDjango.left, factors: 3 },
  },
  {
    ...inDjango,
    title: "five tables",
    files: [
      djangoUsers,
      ...Object.values(djangoParts).map((rows) =>
        rows.map(({ user, ...row }) => ({ ...row, user_id: user })),
      ),
    ],
  },
];

const deviseUser = (name: string, id: number) => ({
  id,
  email: at(name),
  encrypted_password: BCRYPT,
  reset_password_token: "0123456789abcdef".repeat(4),
  remember_created_at: null,
  role: "admin",
  created_at: CREATED_SQL,
});

const devise: Fixture[] = [
  {
    title: "with many modules",
    files: [
      recordsOf(
        (name, id) => ({
          ...deviseUser(name, id),
          confirmed_at: CREATED_SQL,
          unconfirmed_email: null,
          locked_at: null,
          otp_secret: TOTP_SECRET,
          otp_required_for_login: null,
          invitation_token: null,
          provider: null,
          uid: null,
        }),
        {
          ok: { unconfirmed_email: at("next") },
          locked: { locked_at: CREATED_SQL },
          squatter: { confirmed_at: null },
          invited: { invitation_token: "f00d" },
          totp: { otp_required_for_login: true },
          encrypted: {
            otp_required_for_login: true,
            otp_secret: '{"p":"AAAA","h":{"iv":"AAAA","at":"AAAA"}}',
          },
          social: { provider: "google_oauth2", uid: "108" },
        },
      ),
    ],
    ok: { id: "1", name: "ok" },
    users: {
      ok: "password",
      locked: "disabled password",
      squatter: "unconfirmed",
      invited: "unconfirmed",
      totp: "password totp",
      encrypted: "password",
      social: "password google:108",
    },
    left: { factors: 1 },
  },
  {
    title: "with a pepper",
    // Made with PHP's password_hash.
    files: [
      [
        {
          ...deviseUser("ok", 1),
          encrypted_password: "$2y$04$3Cb/YCccyuWamBN/HADP0.YweuWcillv2lRHf8ywd2s188XmzjqpS",
        },
      ],
    ],
    pepper: "a pepper",
    ok: { id: "1", name: "ok" },
    users: { ok: "password" },
  },
];

const laravel: Fixture[] = [
  {
    title: "with Fortify",
    files: [
      recordsOf(
        (name, id) => ({
          id,
          name: "José Müller",
          email: at(name),
          email_verified_at: CREATED_SQL,
          password: BCRYPT,
          two_factor_secret: null,
          two_factor_confirmed_at: null,
          remember_token: "q3Zr8vXk",
          google_id: null,
          role: "admin",
          created_at: CREATED_SQL,
          deleted_at: null,
        }),
        {
          ok: {},
          squatter: { email_verified_at: null },
          deleted: { deleted_at: CREATED_SQL },
          encrypted: { two_factor_secret: btoa('{"iv":"AAAA","value":"AAAA","mac":"00"}') },
          social: { password: null, google_id: "108" },
        },
      ),
    ],
    ok: { id: "1", name: "José Müller" },
    users: { ok: "password", squatter: "unconfirmed", encrypted: "password", social: "google:108" },
    left: { deleted: 1, factors: 1 },
  },
];

const wordpressUsers = recordsOf(
  (name, ID) => ({
    ID,
    user_login: name,
    // Made with WordPress 6.1's PasswordHash.
    user_pass: "$P$7oOdAlEdqKZzGKChsP.3EhRAuiFbs30",
    user_email: at(name),
    user_registered: CREATED_SQL,
    user_status: 0,
    display_name: "Müller &amp; Söhne",
    spam: 0,
    deleted: 0,
    roles: "administrator",
  }),
  {
    // Made with PHP, in the way of WordPress 6.8.
    ok: { user_pass: "$wp$2y$04$K70xS5zO0IiN1PlILxMlN.cU2Gm7yr2p.qSAhtXBYob5YzyIJLYXS" },
    totp: {},
    mail: {},
    spam: { spam: 1 },
    inactive: { user_status: 2 },
    deleted: { deleted: 1 },
  },
);
const wordpressMeta = [
  [1, "first_name", "José"],
  [1, "last_name", "Müller"],
  [1, "wp_capabilities", 'a:1:{s:13:"administrator";b:1;}'],
  [1, "_two_factor_enabled_providers", "a:0:{}"],
  [1, "_two_factor_totp_key", TOTP_SECRET],
  [
    2,
    "_two_factor_enabled_providers",
    'a:2:{i:0;s:15:"Two_Factor_Totp";i:1;s:23:"Two_Factor_Backup_Codes";}',
  ],
  [2, "_two_factor_totp_key", TOTP_SECRET],
  [3, "_two_factor_enabled_providers", 'a:1:{i:0;s:16:"Two_Factor_Email";}'],
  [4, "_two_factor_enabled_providers", 'a:2:{i:0;s:15:"Two_Factor_Totp";i:1;s:16:"Two_Factor_Email";}'],
  [4, "_two_factor_totp_key", TOTP_SECRET],
].map(([user_id, meta_key, meta_value], umeta_id) => ({ umeta_id, user_id, meta_key, meta_value }));
const wordpressRest = {
  ok: "password",
  mail: "password",
  spam: "disabled password",
  inactive: "disabled password",
};

const wordpress: Fixture[] = [
  {
    title: "wp user list",
    files: [wordpressUsers],
    ok: { id: "1", name: "Müller & Söhne" },
    users: { ...wordpressRest, totp: "password" },
    left: { deleted: 1 },
    warning: /wp_usermeta/,
  },
  {
    title: "with wp_usermeta",
    files: [wordpressUsers, wordpressMeta],
    ok: { id: "1", name: "Müller|José" },
    users: { ...wordpressRest, totp: "password totp", spam: "disabled password totp" },
    left: { deleted: 1, factors: 2 },
  },
];

const FAR = "2999-01-01 00:00:00.0000000 +00:00";
const token = (number: number, Name: string, Value: string) => ({
  UserId: uuidOf(number),
  LoginProvider: "[AspNetUserStore]",
  Name,
  Value,
});

const aspnet: Fixture[] = [
  {
    title: "three tables",
    files: [
      recordsOf(
        (name, number) => ({
          Id: uuidOf(number),
          UserName: at(name),
          Email: at(name),
          NormalizedEmail: at(name).toUpperCase(),
          EmailConfirmed: "True",
          // Made with Python's hashlib.
          PasswordHash:
            "AQAAAAIAAAPoAAAAEHNpeHRlZW4gYnl0ZSBzYWzfeYbJ5KzfWHe7lMTZHE3uLXdHs+xN2dGv6Y71vu3UNA==",
          SecurityStamp: TOTP_SECRET,
          PhoneNumberConfirmed: 0,
          TwoFactorEnabled: 0,
          LockoutEnd: null,
          LockoutEnabled: 1,
        }),
        {
          ok: {},
          totp: { TwoFactorEnabled: 1 },
          sms: { TwoFactorEnabled: 1 },
          social: { PasswordHash: null },
          locked: { LockoutEnd: FAR },
          banned: { LockoutEnd: "9999-12-31 23:59:59.9999999 +00:00" },
          pardoned: { LockoutEnd: "2024-05-01 00:00:00.0000000 +00:00" },
          exempt: { LockoutEnd: FAR, LockoutEnabled: 0 },
          squatter: { EmailConfirmed: "False" },
        },
      ),
      [
        token(1, "AuthenticatorKey", TOTP_SECRET),
        token(2, "RecoveryCodes", "AAAAA-BBBBB"),
        token(2, "AuthenticatorKey", TOTP_SECRET),
      ],
      ["Google", "Microsoft"].map((LoginProvider) => ({
        LoginProvider,
        ProviderKey: "108",
        ProviderDisplayName: LoginProvider,
        UserId: uuidOf(4),
      })),
    ],
    ok: { id: uuidOf(1), name: "ok", isUndated: true },
    users: {
      ok: "password",
      totp: "password totp",
      sms: "password",
      social: "google:108",
      locked: "disabled password",
      banned: "disabled password",
      pardoned: "password",
      exempt: "password",
      squatter: "unconfirmed",
    },
    left: { factors: 1, identities: 1 },
  },
];

export const FRAMEWORKS = { django, devise, laravel, wordpress, aspnet };
