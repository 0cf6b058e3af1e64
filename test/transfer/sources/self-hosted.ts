// Exports of the authentication servers and libraries that keep their own tables.

import {
  at,
  BCRYPT,
  CREATED,
  CREATED_MS,
  CREATED_SQL,
  type Fixture,
  recordsOf,
  TOTP_SECRET,
  TOTP_TEXT,
  uuidOf,
} from "./fixture.js";

/** Made with Better Auth 1.7. */
const BETTER_AUTH_HASH =
  "be41d762d00d87f5182d0ab832d8aebb:2731235a6f419f8ddc671cd9c478e1449df089cef58a25bf3d096aaf8fb6c83ff49d3b861a3f402aa38d5f77f44d54f302713ec236cea7f184b7734a25aea921";

const credential = (type: string, secret: object, data: object) => ({
  type,
  secretData: JSON.stringify(secret),
  credentialData: JSON.stringify(data),
});
/** Made with Python's hashlib. */
const keycloakPassword = credential(
  "password",
  {
    value: "33mGyeSs31h3u5TE2RxN7i13R7PsTdnRr+mO9b7t1DQjlXFm9Inik3Y2Aw2UsAYMyIflO1nFpmXCOxYcn2Ptsw==",
    salt: "c2l4dGVlbiBieXRlIHNhbA==",
  },
  { hashIterations: 1000, algorithm: "pbkdf2-sha512" },
);
const keycloakOtp = (value: string, changes = {}) =>
  credential(
    "otp",
    { value },
    { subType: "totp", digits: 6, counter: 0, period: 30, algorithm: "HmacSHA1", ...changes },
  );
const keycloakUsers = recordsOf(
  (name, number) => ({
    id: uuidOf(number),
    username: name,
    email: at(name),
    emailVerified: true,
    createdTimestamp: CREATED_MS,
    enabled: true,
    totp: false,
    credentials: [keycloakPassword],
    realmRoles: ["admin"],
  }),
  {
    ok: {
      firstName: "太郎",
      lastName: "山田",
      credentials: [
        credential("password-history", {}, {}),
        keycloakPassword,
        credential("webauthn-passwordless", {}, {}),
      ],
    },
    off: { enabled: false },
    squatter: { emailVerified: false },
    totp: {
      totp: true,
      credentials: [keycloakOtp(TOTP_TEXT), keycloakPassword, credential("recovery-authn-codes", {}, {})],
    },
    both: { credentials: [keycloakPassword, keycloakOtp(TOTP_TEXT), credential("webauthn", {}, {})] },
    encoded: { credentials: [keycloakPassword, keycloakOtp(TOTP_SECRET, { secretEncoding: "BASE32" })] },
    eight: { credentials: [keycloakOtp(TOTP_TEXT, { digits: 8 })] },
    sha256: { credentials: [keycloakOtp(TOTP_TEXT, { algorithm: "HmacSHA256" })] },
    key: { credentials: [credential("webauthn", {}, {})] },
    extension: { credentials: [keycloakPassword, credential("mobile-number", {}, {})] },
    social: {
      credentials: [],
      federatedIdentities: [
        { identityProvider: "google", userId: "108", userName: at("social") },
        { identityProvider: "microsoft", userId: "9f3b", userName: at("social") },
      ],
    },
    robot: { serviceAccountClientId: "billing" },
  },
);
const inKeycloak = {
  ok: { id: uuidOf(1), name: "山田|太郎" },
  users: {
    ok: "password",
    off: "disabled password",
    squatter: "unconfirmed",
    totp: "password totp",
    encoded: "password totp",
    eight: "",
    sha256: "",
    key: "",
    extension: "password",
    both: "password totp",
    social: "google:108",
  },
  left: { withoutEmail: 1, factors: 5, identities: 1 },
};
const userEntity = keycloakUsers.map((user) => ({
  id: user.id,
  email: user.email,
  email_constraint: user.email,
  email_verified: user.emailVerified,
  enabled: user.enabled,
  first_name: user.firstName ?? null,
  last_name: user.lastName ?? null,
  realm_id: "shop",
  username: user.username,
  created_timestamp: user.createdTimestamp,
  service_account_client_link: user.serviceAccountClientId ?? null,
}));

const keycloak: Fixture[] = [
  { ...inKeycloak, title: "users of a realm", holder: "users", files: [keycloakUsers] },
  {
    ...inKeycloak,
    title: "a whole realm",
    files: [],
    forms: {
      JSON: [
        JSON.stringify(
          {
            realm: "shop",
            enabled: true,
            roles: { realm: [{ name: "admin" }] },
            groups: [{ name: "staff" }],
            users: keycloakUsers,
            clients: [{ clientId: "billing" }],
          },
          null,
          2,
        ),
      ],
    },
  },
  {
    ...inKeycloak,
    title: "three tables",
    files: [
      userEntity,
      keycloakUsers.flatMap(({ id, credentials }) =>
        credentials.map((row) => ({
          salt: null,
          type: row.type,
          user_id: id,
          secret_data: row.secretData,
          credential_data: row.credentialData,
        })),
      ),
      keycloakUsers.flatMap(({ id, federatedIdentities = [] }) =>
        federatedIdentities.map((row) => ({
          identity_provider: row.identityProvider,
          realm_id: "shop",
          federated_user_id: row.userId,
          user_id: id,
        })),
      ),
    ],
  },
  {
    title: "user_entity alone",
    files: [userEntity.slice(0, 2)],
    ok: inKeycloak.ok,
    users: { ok: "", off: "disabled" },
    warning: /without passwords and second factors/,
  },
];

const kratosCredentials = (configs: Record<string, object | undefined>) => ({
  credentials: Object.fromEntries(
    Object.entries({ password: { hashed_password: BCRYPT }, ...configs }).map(([type, config]) => [
      type,
      { type, config },
    ]),
  ),
});
const kratosUsers = recordsOf(
  (name, number) => ({
    id: uuidOf(number),
    schema_id: "default",
    schema_url: "https://id.example.com/schemas/ZGVmYXVsdA",
    state: "active",
    traits: {
      email: at(name.toUpperCase()),
      name: name === "ok" ? { first: "太郎", last: "山田" } : "A Name",
    },
    verifiable_addresses: [
      { value: at(`other-${name}`), verified: true, via: "email" },
      { value: at(name), verified: name !== "squatter", via: "email" },
    ],
    created_at: CREATED,
    ...kratosCredentials({}),
  }),
  {
    ok: kratosCredentials({ webauthn: { credentials: [{ is_passwordless: true }] } }),
    off: { state: "inactive" },
    squatter: {},
    totp: kratosCredentials({
      totp: { totp_url: `otpauth://totp/Shop:totp?algorithm=SHA1&digits=6&period=30&secret=${TOTP_SECRET}` },
    }),
    key: kratosCredentials({ webauthn: { credentials: [{ is_passwordless: false }] } }),
    both: kratosCredentials({
      totp: { totp_url: `otpauth://totp/Shop:both?secret=${TOTP_SECRET}` },
      webauthn: { credentials: [{ is_passwordless: false }] },
    }),
    codes: kratosCredentials({ lookup_secret: { recovery_codes: [{ code: "abcd1234" }] } }),
    social: kratosCredentials({
      password: {},
      oidc: { providers: [{ provider: "github", subject: "583" }] },
    }),
  },
);
const inKratos = {
  ok: { id: uuidOf(1), name: "山田|太郎" },
  users: {
    ok: "password",
    off: "disabled password",
    squatter: "unconfirmed",
    totp: "password totp",
    key: "password",
    both: "password totp",
    codes: "password",
    social: "github:583",
  },
  left: { factors: 3 },
};

const kratos: Fixture[] = [
  { ...inKratos, title: "admin API", holder: "identities", files: [kratosUsers] },
  {
    ...inKratos,
    title: "three tables",
    files: [
      kratosUsers.map(({ id, schema_id, traits, state }) => ({
        id,
        schema_id,
        traits,
        created_at: CREATED_SQL,
        state,
      })),
      kratosUsers.flatMap(({ id, credentials }) =>
        Object.values(credentials).map(({ config }) => ({
          config,
          identity_credential_type_id: uuidOf(99),
          identity_id: id,
        })),
      ),
      kratosUsers.flatMap(({ id, verifiable_addresses }) =>
        verifiable_addresses.map((address) => ({ ...address, identity_id: id })),
      ),
    ],
  },
  {
    title: "admin API without the credentials' secrets",
    files: [[{ ...kratosUsers[0], ...kratosCredentials({ password: undefined, totp: undefined }) }]],
    ok: inKratos.ok,
    users: { ok: "" },
    left: { factors: 1 },
  },
];

const betterAuthUsers = recordsOf(
  (name) => ({
    id: `id-${name}`,
    name: "José Müller",
    email: at(name),
    emailVerified: true,
    image: null,
    createdAt: CREATED_SQL,
    updatedAt: CREATED_SQL,
    role: "admin",
    banned: false,
    banReason: null,
    banExpires: null,
    twoFactorEnabled: false,
    isAnonymous: false,
  }),
  {
    ok: {},
    banned: { banned: true },
    suspended: { banned: true, banExpires: "2999-01-01 00:00:00" },
    pardoned: { banned: true, banExpires: "2024-05-01 00:00:00" },
    squatter: { emailVerified: false },
    encrypted: { twoFactorEnabled: true },
    social: {},
    anonymous: { isAnonymous: true },
  },
);
const account = (name: string, providerId: string, accountId: string, password: string | null = null) => ({
  id: `${name}-${providerId}`,
  accountId,
  providerId,
  userId: `id-${name}`,
  password,
});
const betterAuthFiles = [
  betterAuthUsers,
  [
    account("social", "google", "108"),
    account("social", "microsoft", uuidOf(9)),
    account("ok", "github", "583"),
    account("ok", "credential", "id-ok", BETTER_AUTH_HASH),
    account("squatter", "credential", "id-squatter", BETTER_AUTH_HASH),
  ],
  [{ id: "1", secret: "d7".repeat(72), backupCodes: "2f29", userId: "id-encrypted" }],
];
const inBetterAuth = {
  ok: { id: "id-ok", name: "José Müller" },
  users: {
    ok: "password github:583",
    banned: "disabled",
    suspended: "disabled",
    pardoned: "",
    squatter: "unconfirmed",
    encrypted: "",
    social: "google:108",
  },
  left: { withoutEmail: 1, factors: 1, identities: 1 },
};
const inSnakeCase = (record: object) =>
  Object.fromEntries(
    Object.entries(record).map(([name, value]) => [
      name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      typeof value === "boolean" ? Number(value) : value,
    ]),
  );

const betterAuth: Fixture[] = [
  { ...inBetterAuth, title: "three tables", files: betterAuthFiles },
  {
    ...inBetterAuth,
    title: "two tables in snake case, with 1 and 0",
    files: betterAuthFiles.slice(0, 2).map((file) => file.map(inSnakeCase)),
  },
  {
    title: "user alone",
    files: [betterAuthUsers.slice(0, 1)],
    ok: inBetterAuth.ok,
    users: { ok: "" },
    warning: /table account/,
  },
];

export const SELF_HOSTED = { keycloak, kratos, "better-auth": betterAuth };
