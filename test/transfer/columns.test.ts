import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { FileError } from "../../src/cli/transfer/file-error.js";
import { parseFlags } from "../../src/cli/transfer/import-flags.js";
import { UsageError } from "../../src/cli/transfer/usage-error.js";
import { BCRYPT, HEADER, read, toJsonLines } from "./support.js";
import { textRows, workbook, workbookParts, zip } from "./workbooks.js";

const SECRET = "JBSWY3DPEHPK3PXP";
const [PAST, FUTURE] = ["2020-01-01 00:00:00", "2124-01-01 00:00:00+00"];
const email = "a@example.com";

/** What becomes of one user with these columns. */
async function verdictOn(columns: object, options = {}) {
  const { users, faults, absent } = await read(
    toJsonLines([{ email, passwordHash: BCRYPT, ...columns }]),
    options,
  );
  const [user] = users;
  if (!user) return faults.length > 0 ? "faulty" : absent[0];
  const marks = { ...user, totp: user.totpSecret === SECRET, lost: user.lostFactor };
  return ["disabled", "unconfirmed", "totp", "lost"].filter((mark) => marks[mark]).join() || "active";
}

const withFlags = async (file: string | Buffer, flags: object) => read(file, await parseFlags(flags));

describe("a user of any file is", () => {
  const CASES = {
    disabled: [
      ...["blocked", "isBanned", "account_locked", "is_locked_out", "SUSPENDED", "凍結フラグ"].map(
        (name) => ({ [name]: 1 }),
      ),
      ...["enabled", "is_active", "Active?", "accountNonLocked", "有効"].map((name) => ({ [name]: "FALSE" })),
      ...["Banned", "inactive", "LOCKED_OUT", "利用停止中"].map((status) => ({ status })),
      ...[FUTURE, "infinity", "9999-12-31 23:59:59.9999999 +00:00", 253402300799, "01/02/2124"].map(
        (until) => ({ banned_until: until }),
      ),
      { LockoutEnd: new Date(Date.now() + 3_600_000).toISOString() },
      ...["stop_flg", "invalid_flg", "is_closed", "expired", "access_denied", "ログイン不可"].map((name) => ({
        [name]: 1,
      })),
      ...["valid_flg", "allow_login", "ログイン可"].map((name) => ({ [name]: 0 })),
      { aasm_state: "suspended" },
      { locked_at: PAST },
      { state: "blocked" },
      { activated_at: null },
      { account_expires_at: PAST },
      { account_expires_at: "30/01/20" },
      { enabled: true, blocked: true },
      { 会員ステータス: "停止" },
    ],
    deleted: [
      { deleted_at: PAST },
      { deletedAt: { $date: "2020-01-01T00:00:00Z" }, email: "gone" },
      ...["date_deleted", "deletion_date", "destroyed_at", "anonymized_at"].map((name) => ({ [name]: PAST })),
      { del_flg: 1 },
      { 退会日: "2020/1/1" },
      { status: "退会済み" },
    ],
    unconfirmed: [
      { email_verified: false },
      { emailVerified: "" },
      { confirmed_at: null },
      { confirmed_at: "1970-01-01 00:00:00" },
      { email_activated: 0 },
      { email_verified_at: "0000-00-00 00:00:00" },
      { メール確認済み: "いいえ" },
      { status: "仮登録" },
      { verified: 0, totp_secret: SECRET, mfa_enabled: true },
    ],
    "disabled,unconfirmed": [{ status: "pending" }],
    totp: [
      { totp_secret: "jbsw y3dp ehpk 3pxp" },
      { google_authenticator_secret: SECRET },
      { otp_base32: SECRET },
      { otp_secret: `${SECRET}==`, otp_required_for_login: "t", otp_digits: 6, otp_algorithm: "HmacSHA1" },
      { totpSecret: `otpauth://totp/App:a?secret=${SECRET}&period=30` },
      { totpSecret: SECRET, mfa_required: false, sms_mfa_enabled: false },
    ],
    lost: [
      { two_factor_enabled: true },
      { totp_secret_encrypted: "v1:abcdef" },
      { 二段階認証: "有効" },
      { mfa_method: "sms" },
      { two_factor_secret: "eyJpdiI6IkFCQ0RFRkdISUpLTE1OT1AifQ==" },
      { totpSecret: SECRET, totp_period: 60 },
      { totpSecret: "ABCDEFGH" },
      ...["totp/a?digits=8&", "totp/a?algorithm=SHA256&", "hotp/a?"].map((start) => ({
        totpSecret: `otpauth://${start}secret=${SECRET}`,
      })),
    ],
    "totp,lost": [{ totpSecret: SECRET, sms_mfa_enabled: true }],
    faulty: [
      { blocked: "maybe" },
      { is_active: "" },
      { enabled: null },
      { status: 1 },
      { state: 0 },
      { state: "on_hold" },
      { status: "gold" },
      { status: "" },
      { banned_until: "soon" },
      { deleted_at: [] },
      { email_verified: "?" },
      { email: "" },
    ],
    withoutEmail: [
      { email: "", phone: "+81 90 0000 0000" },
      { email: null, is_anonymous: true },
    ],
    active: [
      {
        blocked: "",
        deleted_at: null,
        banned_until: PAST,
        locked_at: "0001-01-01T00:00:00Z",
        mfa_enabled: "",
      },
      { is_active: "t", status: "Active", confirmed_at: PAST, disabled: "有効", state: "CA" },
      {
        lockout_enabled: true,
        ban_reason: "x",
        phone_verified: false,
        notifications_enabled: false,
        unconfirmed_email: "b@example.com",
      },
      { deleted_at: "9999-12-31 23:59:59", expired_at: FUTURE, passwordHash: "null" },
      { totp_secret: SECRET, totp_enabled: false, mfa_type: "totp" },
    ],
  };

  test.each(Object.entries(CASES))("%s", async (verdict, cases) => {
    for (const columns of cases) expect([columns, await verdictOn(columns)]).toEqual([columns, verdict]);
  });

  test("never active after a value in such a column that is no known word", async () => {
    const name = fc.constantFrom(
      "blocked",
      "enabled",
      "status",
      "banned_until",
      "deleted_at",
      "confirmed_at",
    );
    await fc.assert(
      fc.asyncProperty(name, fc.jsonValue({ maxDepth: 1 }), async (column, value) => {
        const odd = typeof value === "object" && value ? value : `zq${value}`;
        expect(await verdictOn({ [column]: odd })).toBe("faulty");
      }),
      { seed: 20_26, numRuns: 100 },
    );
  });

  test("let in once each such column is ignored by its own name", async () => {
    expect(await verdictOn({ status: "gold" }, { ignoredColumns: ["status"] })).toBe("active");
    expect(await verdictOn({ 無効: 1 }, { ignoredColumns: ["disabled"] })).toBe("active");
    expect(await verdictOn({ banned: 1 }, { ignoredColumns: ["disabled"] })).toBe("disabled");
  });

  test("unconfirmed where JSON leaves out the key that others have, and a late key is refused", async () => {
    const [without, confirmed] = [{ email }, { email, confirmed_at: PAST }];
    const { users } = await read(toJsonLines([without, confirmed, without]));
    expect(users.map(({ unconfirmed }) => unconfirmed)).toEqual([true, false, true]);

    const late = toJsonLines([...Array(2500).fill(without), confirmed]);
    await expect(read(late)).rejects.toThrow("--map emailVerified=");
    expect((await withFlags(late, { map: ["emailVerified=confirmed_at"] })).users[0].unconfirmed).toBe(true);
  });
});

test.each([
  ["email,氏名", "山田 太郎", ["", "山田 太郎"]],
  ["email,name,first_name,last_name", "Ana de la Cruz,,", ["", "Ana de la Cruz"]],
  ["email,name,first_name,last_name", "ana77,Ana,Cruz", ["Cruz", "Ana"]],
  ["email,name,first_name,last_name", "山田 太郎,太郎,", ["", "山田 太郎"]],
  ["email,name,first_name,last_name", "Ana77,Ana,", ["", "Ana"]],
  ["email,name,surname", "Ana,Cruz", ["Cruz", "Ana"]],
  ["email,name,surname", "Ana Cruz,Cruz", ["", "Ana Cruz"]],
  ["email,lastName,username", "Cruz,ana77", ["Cruz", ""]],
  [HEADER, ",", ["", "a"]],
  ["email", "", ["", "a"]],
])("the names under %s are read from %j", async (header, values, names) => {
  const [user] = (await read(`${header}\n${email},${values}\n`)).users;
  expect([user.familyName, user.firstName]).toEqual(names);
});

test("identities come from a list, from a provider's column, and from a pair of columns", async () => {
  const identities = [
    { provider: "facebook", subject: "1" },
    { provider: "yahoo", subject: "2" },
    { provider: "microsoft", subject: "3" },
  ];
  const columns = {
    identities,
    google_id: "4",
    github_id: "octocat",
    line_id: "taro",
    provider: "apple",
    uid: "5",
  };
  const [user] = (await read(toJsonLines([{ email, ...columns }]))).users;
  expect(user.identities).toMatchObject([
    { issuer: "https://accounts.google.com", subject: "4", isVouched: false },
    { issuer: "https://appleid.apple.com", subject: "5" },
  ]);
  expect(user.lostIdentities).toEqual(["facebook", "yahoo", "microsoft", "github", "line"]);
});

describe("--map", () => {
  const TABLE = [
    ["Login", "Secret", "status", "mail", "data"],
    [email, BCRYPT, "0", "no", '{"names":["Ana Cruz"]}'],
  ];
  const map = ["email=login", "password_hash=Secret", "enabled=status", "name=data.names.0"];
  const FILES = {
    CSV: TABLE.map((row) => row.join("\t").replace(/\{.*/, (json) => `"${json.replaceAll('"', '""')}"`)).join(
      "\n",
    ),
    JSON: JSON.stringify([{ Login: email, Secret: BCRYPT, status: 0, data: { names: ["Ana Cruz"] } }]),
    workbook: workbook({ Sheet1: textRows(...TABLE) }),
  };

  test.each(Object.entries(FILES))("serves any %s, and refuses a typo", async (_, file) => {
    expect((await withFlags(file, { map })).users).toMatchObject([
      { email, passwordHash: BCRYPT, disabled: true, firstName: "Ana Cruz" },
    ]);
    for (const typo of ["roles=rolse", "roles=data.rolse", "rolse=status", "roles", "email=mail"]) {
      await expect(withFlags(file, { map: [...map, typo] })).rejects.toThrow(UsageError);
    }
  });

  test("can read the email address a second time", async () => {
    const { users } = await withFlags(`email\n${email}\n`, { map: ["externalId=email"] });
    expect(users).toMatchObject([{ email, externalId: email }]);
  });
});

describe("a source", () => {
  const SUPABASE = `instance_id,aud,role,email,email_confirmed_at,is_banned\n0,a,admin,${email},${PAST},t\n`;

  test("is named, has the rules of any file too, and gives roles only by --map", async () => {
    const { users, notices } = await read(SUPABASE);
    expect(notices[0]).toBe("Reading file as an export of Supabase.");
    expect(users).toMatchObject([{ roles: [], disabled: true }]);
    expect((await withFlags(SUPABASE, { map: ["roles=role"] })).users[0].roles).toEqual(["admin"]);
    expect((await withFlags(SUPABASE, { from: "kagiban" })).users[0].roles).toEqual(["admin"]);
    await expect(parseFlags({ from: "superbase" })).rejects.toThrow(/--from: .*supabase/);
  });

  test.each([
    `aud,role,email,encrypted_password,email_confirmed_at\na,admin,${email},,${PAST}\n`,
    `role,email,email_confirmed_at\nauthenticated,${email},${PAST}\n`,
  ])("is known by some of its columns (%#)", async (file) => {
    const { users, notices } = await read(file);
    expect(users).toMatchObject([{ roles: [] }]);
    expect(notices.join()).toMatch(/export of Supabase.*auth.mfa_factors/);
  });

  test.each([
    ["id,email,first_name,last_name,encrypted_password,role,created_at"],
    ["user_id,email,given_name,family_name,password_digest,roles,disabled"],
    ["id,email,firstName,lastName,name,passwordHash,role,createdAt,note"],
  ])("is not seen in a plain table: %s", async (header) => {
    const row = header
      .split(",")
      .map((name) => (name === "email" ? email : /^role/.test(name) ? "admin" : ""));
    const { users, notices } = await read(`${header}\n${row}\n`);
    expect(users).toMatchObject([{ roles: ["admin"] }]);
    expect(notices.join()).not.toContain("export of");
  });
});

function withMerged(ref: string) {
  const rows = textRows(["email", "banned", "team"], [email, "1", "A"], ["b@example.com"]);
  const parts = workbookParts({ Sheet1: rows });
  const sheet = "xl/worksheets/sheet0.xml";
  const merged = `</sheetData><mergeCells><mergeCell ref="${ref}"/></mergeCells>`;
  return zip({ ...parts, [sheet]: parts[sheet].replace("</sheetData>", merged) });
}

describe("a message names the true cause", () => {
  test.each([
    [
      `Export\nKunde;Adresse\nAna;${email}\n`,
      /header on line 2 .*email address.*"Kunde", "Adresse".*--map email=/,
    ],
    [JSON.stringify([{ contact: { mail: email } }]), /no key .*email address.*"contact".*--map email=/],
    [`email,lastname,fristname\n${email},A,B\n`, /no column for firstName.*"fristname"/],
    [`email,banned,banned\n${email},1,0\n`, /"banned" twice/],
    [JSON.stringify([{ type: "header", comment: "Export to JSON plugin for PHPMyAdmin" }]), /Export CSV/],
    [JSON.stringify([{ realm: "shop", enabled: true, users: [] }]), /list of realms/],
    [withMerged("B2:B3"), /"banned" are merged in rows 2 to 3/],
  ])("of a refusal (%#)", async (file, message) => {
    await expect(read(file)).rejects.toThrow(FileError);
    await expect(read(file)).rejects.toThrow(message);
  });

  test("and has none for merged cells that it does not read", async () => {
    expect((await read(withMerged("C2:C3"))).users).toHaveLength(2);
  });

  test("and offers only a likely column as the hash", async () => {
    const names = "reset_password_token,password_changed_at,password_salt,passport,has_password,user_pwd";
    const { notices } = await read(`email,${names}\n${email}\n`);
    expect(notices.filter((notice) => notice.includes("passwordHash"))).toEqual([
      expect.stringContaining("user_pwd"),
    ]);
  });
});
