import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { guardCell, NO_VALUE, unguardCell } from "../../src/cli/transfer/cell-guard.js";
import { parseUser } from "../../src/cli/transfer/values/parse-user.js";
import { parsePasswordHash } from "../../src/cli/transfer/values/password-hash.js";
import { Refusal } from "../../src/cli/transfer/values/refusal.js";
import { parseTimeZone } from "../../src/cli/transfer/values/time-zone.js";
import { parseCreatedAt, parseTimestamp } from "../../src/cli/transfer/values/timestamp.js";
import { BCRYPT, settings } from "./support.js";

fc.configureGlobal({ seed: 20_26, numRuns: 500 });

const textOf = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units) });

describe("a date", () => {
  const timeZone = parseTimeZone("Asia/Tokyo");

  test.each([
    "2024-04-21T12:30:00Z",
    "2024-04-21 21:30:00+09",
    "2024-04-21 07:30:00 -0500",
    "2024-04-21 12:30:00 UTC",
    "2024/4/21 21:30",
    "２０２４／０４／２１　２１：３０",
    "2024年4月21日(日) 午後9時30分",
    "2024年4月21日21:30",
    "令和6年4月21日 21:30",
    "R6.4.21 21:30",
    "4/21/2024 9:30:00 PM",
    "21.04.2024 21:30",
    "21-Apr-24 21:30",
    "April 21, 2024, 9:30 pm",
    "Sun, 21 Apr 2024 12:30:00 GMT",
    "Sun Apr 21 2024 21:30:00 GMT+0900 (Japan Standard Time)",
    "20240421213000",
    "45403.8958333333",
    "1713702600",
    "1713702600000",
    "1.7137026E9",
    "/Date(1713702600000+0900)/",
    "4/21/2024 7:30:00 AM -05:00",
    "Sun, 21 Apr 2024 08:30:00 EDT -04:00",
    "Sun, 21 Apr 2024 09:30:00 -03 -03:00",
    "2024-04-21 08:30:00 -0400 EDT",
  ])("is read from %s", (text) => {
    expect(parseTimestamp(text, { timeZone })).toBe("2024-04-21T12:30:00.000Z");
  });

  test.each([
    ["2024/4/1", {}, "2024-04-01T00:00:00.000Z"],
    ["2024/4/1", { timeZone }, "2024-03-31T15:00:00.000Z"],
    ["平成元年1月8日", {}, "1989-01-08T00:00:00.000Z"],
    ["45383", {}, "2024-04-01T00:00:00.000Z"],
    ["1/1/2024 12:05 AM Z", {}, "2024-01-01T00:05:00.000Z"],
    ["01/02/03", { dateOrder: "ymd" }, "2001-02-03T00:00:00.000Z"],
    ["01/02/03", { dateOrder: "dmy" }, "2003-02-01T00:00:00.000Z"],
    ["01/02/99", { dateOrder: "mdy" }, "1999-01-02T00:00:00.000Z"],
    ["2024-04-01T00:00:00.123456789Z", {}, "2024-04-01T00:00:00.123456Z"],
    ["2024-04-01 09:00:00.1234567 +09:00", {}, "2024-04-01T00:00:00.123456Z"],
    ["2024-04-01 05:30:00.25+05:30", {}, "2024-04-01T00:00:00.250Z"],
    ["Mon, 01 Apr 2024 00:00:00.123456000 UTC +00:00", {}, "2024-04-01T00:00:00.123456Z"],
    ["1711929600.123", {}, "2024-04-01T00:00:00.123Z"],
    ["2024-03-10 02:30", { timeZone: parseTimeZone("America/New_York") }, "2024-03-10T07:30:00.000Z"],
    ["2024-03-10 03:30", { timeZone: parseTimeZone("America/New_York") }, "2024-03-10T07:30:00.000Z"],
    ["2024-11-03 01:30", { timeZone: parseTimeZone("America/New_York") }, "2024-11-03T05:30:00.000Z"],
  ])("is read from %s as the options say (%#)", (text, options, iso) => {
    expect(parseTimestamp(text, options)).toBe(iso);
  });

  test.each([
    ["01/02/2024", {}, "--date-order"],
    ["24/04/01", {}, "--date-order"],
    ["21/04/2024", { dateOrder: "mdy" }, "--date-order mdy"],
    ["2024/4/1 9:30", {}, "--time-zone"],
    ["45383.5", {}, "--time-zone"],
    ["2024-04-01 09:30 CST", { timeZone }, "an offset"],
    ...["2023-02-29", "0000-00-00 00:00:00", "2024-04-01 25:00Z", "30:00.0", "4月1日"].map((text) => [
      text,
      { timeZone },
      "not a date",
    ]),
  ])("%s is refused with what settles it", (text, options, advice) => {
    expect(parseTimestamp(text, options)).toEqual({ reason: expect.stringContaining(advice) });
  });

  test.each(["0000-00-00 00:00:00", "0001-01-01T00:00:00+00:00", "1/1/0001 12:00:00 AM", "-infinity", "0"])(
    "of %s is no date of creation",
    (text) => expect(parseCreatedAt(text, {})).toBeNull(),
  );

  test("of creation may be ahead by a clock's error or by an unknown zone, and no more", () => {
    const inHours = (hours: number) => new Date(Date.now() + hours * 3_600_000).toISOString();
    const options = { timeZone: parseTimeZone("UTC") };
    const isRefused = (text: string) => /future/.test(parseCreatedAt(text, options).reason ?? "");
    expect([inHours(0.1), inHours(13).slice(0, -1), inHours(13).slice(0, 10)].filter(isRefused)).toEqual([]);
    const ahead = [
      inHours(1),
      inHours(15).slice(0, -1),
      inHours(48).slice(0, 10),
      "2999-01-01",
      "9999999999",
    ];
    expect(ahead.filter(isRefused)).toEqual(ahead);
  });

  test("on any zone's clock is read as an instant at which that clock shows it", () => {
    const zones = ["Asia/Tokyo", "America/Los_Angeles", "Europe/Berlin", "Australia/Lord_Howe"].map(
      (name) => ({
        timeZone: parseTimeZone(name),
        clock: new Intl.DateTimeFormat("ja-JP", { timeZone: name, dateStyle: "short", timeStyle: "medium" }),
      }),
    );
    const instant = fc.date({
      min: new Date("1970-01-01"),
      max: new Date("2037-01-01"),
      noInvalidDate: true,
    });
    fc.assert(
      fc.property(instant, fc.constantFrom(...zones), (date, { timeZone, clock }) => {
        expect(parseTimestamp(date.toISOString(), { timeZone })).toBe(date.toISOString());
        const shown = clock.format(date);
        expect(clock.format(new Date(parseTimestamp(shown, { timeZone })))).toBe(shown);
      }),
    );
  });

  test("in any text is a refusal or an instant", () => {
    const units = [
      "2024",
      "12",
      "1",
      "0",
      "31",
      "-",
      "/",
      ".",
      ":",
      " ",
      "T",
      "Z",
      "+",
      "年",
      "時",
      "pm",
      "apr",
      "R",
    ];
    fc.assert(
      fc.property(textOf(...units), (text) => {
        const parsed = parseTimestamp(text, { timeZone });
        expect(parsed instanceof Refusal || /^[12]\d{3}-[\d-]{5}T[\d:.]+Z$/.test(parsed)).toBe(true);
      }),
    );
  });
});

describe("a hash", () => {
  const argon2 = (parameters: string, salt = "A".repeat(22)) =>
    `$argon2id$v=19$${parameters}$${salt}$${"A".repeat(43)}`;

  test.each([
    [BCRYPT.replace("$04", "$14")],
    [argon2("m=262144,t=4,p=16")],
    [`{bcrypt}${BCRYPT}`, BCRYPT],
    [`argon2${argon2("m=102400,t=2,p=8")}`, argon2("m=102400,t=2,p=8")],
    [`${argon2("m=64,t=1,p=1", `${"A".repeat(22)}==`)}=`, argon2("m=64,t=1,p=1")],
  ])("is accepted (%#)", (text, stored = text) => {
    expect(parsePasswordHash(text, settings)).toBe(stored);
  });

  test.each([
    [BCRYPT.replace("$04", "$15"), "too costly"],
    ...["m=262145,t=1,p=1", "m=262144,t=5,p=1", "m=64,t=101,p=1", "m=4096,t=1,p=17"].map((costs) => [
      argon2(costs),
      "too costly",
    ]),
    [BCRYPT.replace("2b", "2x"), "cannot check"],
    ["5f4dcc3b5aa765d61d8327deb882cf99", "unsalted"],
    ...[
      BCRYPT.slice(0, -1),
      argon2("m=64,t=1"),
      argon2("m=8,t=1,p=2"),
      argon2("m=4194304,t=1,p=1,m=64"),
      argon2("m=64,t=1,p=1,keyid=AAAA"),
      argon2("m=64,t=1,p=1", "AAAA"),
    ].map((text) => [text, "cut short or damaged"]),
  ])("is refused, and not repeated (%#)", (text, cause) => {
    const { reason } = parsePasswordHash(text, settings);
    expect(reason).toContain(cause);
    expect(reason).not.toContain(text.slice(-12));
  });

  test("that this server would make itself is never too costly", () => {
    const hash = argon2("m=524288,t=3,p=1");
    expect(parsePasswordHash(hash, { PASSWORD_HASH_MEMORY_KIB: 524_288, PASSWORD_HASH_ITERATIONS: 3 })).toBe(
      hash,
    );
  });
});

describe("roles and flags", () => {
  const parse = (cells: object) =>
    parseUser(
      {
        cells: { email: "a@example.com", ...cells },
        signs: [{ column: "disabled", name: "disabled", value: cells.disabled }],
      },
      { settings },
    );

  test.each([
    ["Admin, editor"],
    ["admin；editor"],
    ["admin、editor"],
    ["{admin,editor}"],
    ['["admin","editor"]'],
    [["admin", "editor"]],
  ])("roles are read from %j", (roles) => expect(parse({ roles }).roles).toEqual(["admin", "editor"]));

  test("two words are not two roles", () => {
    expect(parse({ roles: "Shop Admin" })).toMatch(/^roles: /);
  });

  test("disabled is read as programs and spreadsheets write it, and never guessed", () => {
    for (const disabled of [true, 1, "TRUE", "１", "t", "はい", "WAHR"])
      expect(parse({ disabled }).disabled).toBe(true);
    for (const disabled of [false, 0, "FALSE", "", null, "いいえ"])
      expect(parse({ disabled }).disabled).toBe(false);
    for (const disabled of ["×", "2", {}]) expect(parse({ disabled })).toMatch(/^disabled: /);
  });
});

test("a guarded cell starts no formula, even when cut at semicolons, and reads back the same", () => {
  fc.assert(
    fc.property(textOf(..."'=+-@＝;\" a", "NULL", "\\N"), (value) => {
      const cell = guardCell(value);
      expect(cell).not.toMatch(/(^|;)[\s"]*[=+\-@＝]/);
      expect(cell).not.toMatch(NO_VALUE);
      expect(unguardCell(cell)).toBe(value);
    }),
    { numRuns: 3000 },
  );
  expect(unguardCell("'t Hooft")).toBe("'t Hooft");
});

test.each(["########", "1.71193E+12"])(
  "a date that a spreadsheet shortened to %s is told as such",
  (typed) => {
    expect(JSON.stringify(parseTimestamp(typed, {}))).toContain("Widen that column");
  },
);
