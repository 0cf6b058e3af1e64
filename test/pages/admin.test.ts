import { randomUUID } from "node:crypto";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { en as entry } from "../../pages/account/entry/en.js";
import { eventTitle } from "../../pages/activity/event-words.js";
import { en } from "../../pages/admin/words/en.js";
import { ja } from "../../pages/admin/words/ja.js";
import { grantRoles } from "../../src/features/admin/grant-roles.js";
import { createKey, revokeKey } from "../../src/features/service-keys/key-ring.js";
import { timeOrderedId } from "../../src/platform/storage/database/time-ordered-id.js";
import { fillConsole } from "../admin/sample-data.js";
import { newClient, PASSWORD, times } from "../support/api.js";
import { createCredential, newPasskey } from "../support/authenticator.js";
import { newTotpUser } from "../support/flows.js";
import { deliver, startIdentityProvider } from "../support/identity-provider.js";
import { DAY, MINUTE, takeClock } from "../support/time.js";
import { hasChromium, languagesOf, startPages } from "./support.js";

const speaking = languagesOf(en, ja);

describe.skipIf(!hasChromium)("the admin console", () => {
  const admin = { email: "rin.kato@example.com" };
  let site: Awaited<ReturnType<typeof startPages>>;
  let server: typeof site.server;
  let corp: Awaited<ReturnType<typeof startIdentityProvider>>;

  const open = (path: string, options = {}) =>
    site.visit(path, { user: admin, timezoneId: "Asia/Tokyo", ...options });
  const rowsOf = ({ page }) => page.locator("main tbody tr");
  const column = (person, index: number) => rowsOf(person).locator(`td:nth-child(${index}) :is(a, b)`);
  const shows = (locator, texts: string[]) =>
    vi.waitFor(async () => expect(await locator.allTextContents()).toEqual(texts), { timeout: 20_000 });
  const confirm = (person, name: string) => person.dialog.getByRole("button", { name, exact: true }).click();

  beforeAll(async () => {
    corp = await startIdentityProvider("corp", { LABEL: "Hanami ID" });
    site = await startPages({
      ADMIN_EMAILS: admin.email,
      APP_NAME: "Hanami Books",
      SECOND_FACTOR_FOR: "finance",
      ...corp.settings,
    });
    server = site.server;
    // As a newcomer does it: from /admin through the sign-up, and back.
    const person = await site.visit("/admin");
    const { kit } = person;
    await person.page.locator("a[href*='/account/signup']").click();
    await person.sees(entry.signup.title);
    await person.submit({
      [kit.names.firstName]: "Rin",
      [kit.names.familyName]: "Kato",
      [kit.email]: admin.email,
      [kit.password]: PASSWORD,
    });
    await person.page
      .locator("[autocomplete=one-time-code]")
      .fill((await server.mailbox.next(admin.email)).code);
    await person.page.keyboard.press("Enter");
    await person.sees(en.users.title);
    await shows(column(person, 1), ["Rin Kato"]);
    await fillConsole(server.database);
  });

  test.each(speaking("ja"))(
    "in %s: a member is told how to become the first admin, and nothing else",
    async (language, text) => {
      const user = await server.signUp({
        email: `o'neil.${language}@example.com`,
        firstName: "Sam",
        familyName: "O’Neil",
      });
      const person = await site.visit("/admin/audit", { user, language });
      await person.sees(text.noAccess.title);
      await person.page.getByText(`grant 'o'\\''neil.${language}@example.com' admin`).waitFor();
      expect(await person.page.content()).not.toContain(admin.email);
      await person.check("admin-no-access");
    },
  );

  test.each(speaking("en"))(
    "in %s: users are paged, searched and filtered, and the URL keeps it",
    async (language, text) => {
      const person = await open("/admin", { language });
      const { page } = person;
      const names = column(person, 1);
      await names.nth(19).waitFor();
      const firstPage = await names.allTextContents();
      await person.check("admin-users");
      await person.follow(text.pager.next);
      await names.filter({ hasText: "Rin Kato" }).waitFor();
      await person.follow(text.pager.previous);
      await shows(names, firstPage);

      await person.field(text.users.search).fill("さとう");
      await shows(names, ["佐藤 美咲", "佐藤 健"]);
      await person.field(text.users.role).selectOption("editor");
      await shows(names, ["佐藤 美咲"]);
      await person.field(text.users.secondFactor).selectOption("on");
      await page.reload();
      await person.follow("佐藤 美咲");
      await person.sees("佐藤 美咲");
      await page.locator("main").getByRole("link", { name: text.users.title }).click();
      expect(new URL(page.url()).search).toBe(
        `?${new URLSearchParams({ search: "さとう", role: "editor", totp: "on" })}`,
      );

      await person.field(text.users.status).selectOption("disabled");
      await page.getByText(text.users.none).waitFor();
      await person.check("admin-users-none");
      await person.follow(text.clearFilters);
      await shows(names, firstPage);
      expect(await person.field(text.users.search).inputValue()).toBe("");

      const { id, firstName } = (await server.rows("users")).find(
        ({ familyName }) => familyName === "Okafor",
      );
      await person.field(text.users.search).fill(id);
      await shows(names, [`${firstName} Okafor`]);

      await server.database
        .insertInto("kagibanExternalIds")
        .values({ userId: id, externalId: "さとう" })
        .execute();
      await person.field(text.users.search).fill("さとう");
      await shows(names, [`${firstName} Okafor`, "佐藤 美咲", "佐藤 健"]);
      await person.follow(`${firstName} Okafor`);
      await page.locator(".facts div", { hasText: text.user.externalId }).getByText("さとう").waitFor();
      await person.check("admin-user-imported");
    },
  );

  test.each(speaking("ja"))(
    "in %s: every action on a user takes effect",
    async (language, { user: text }) => {
      const headers = {
        "user-agent": "Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) Version/18.1 Safari/604.1",
      };
      const form = {
        email: `haruto.${language}@example.jp`,
        familyName: "高橋",
        firstName: "陽翔",
        familyNameKana: "タカハシ",
        firstNameKana: "ハルト",
      };
      const user = await newTotpUser(server, form, { client: "203.0.113.24", headers });
      const client = newClient();
      const signin = async (password = PASSWORD) =>
        (await server.signin(user.email, password, { client, headers })).outcome;
      const stored = async () => (await server.rows("users")).find(({ id }) => id === user.id);
      await Promise.all(times(5, () => signin("a guess")));
      expect(await signin()).toBe("RATE_LIMITED");

      const person = await open(`/admin/users/${user.id}`, { language });
      await person.page.getByText(/203\.0\.113\.24 · /).waitFor();
      await person.check("admin-user");
      await person.press(text.wait.submit);
      await person.told(text.wait.done);
      await column(person, 1)
        .filter({ hasText: eventTitle("SIGNIN_WAIT_LIFTED", language) })
        .waitFor();
      expect(await signin()).toBe("SECOND_FACTOR_REQUIRED");

      await person.press(text.roles.open);
      await person.focusIsOn(person.field(text.roles.add));
      await person.field("billing").check();
      await server.database
        .updateTable("users")
        .set({ roles: ["editor"] })
        .where("id", "=", user.id)
        .execute();
      await person.submit({ [text.roles.add]: "Support Team" });
      expect(await person.faultOf(text.roles.add)).toMatch(/50/);
      await person.check("admin-roles");
      await person.submit({ [text.roles.add]: "Reviewer、ｑａ" });
      await person.told(text.roles.done);
      expect((await stored()).roles).toEqual(["editor", "billing", "reviewer", "qa"]);

      for (const [name, words, opener] of [
        ["sessions", text.sessions, text.sessions.open],
        ["factor", text.factor.turnOff, text.factor.turnOff.open],
      ]) {
        await person.press(opener);
        await person.check(`admin-${name}`);
        await confirm(person, words.submit);
        await person.told(words.done);
      }
      await person.page.getByText(text.sessions.none).waitFor();
      expect([await server.areLive(user.token), await signin()]).toEqual([[false], "OK"]);

      await person.press(text.disable.submit);
      await person.check("admin-disable");
      await confirm(person, text.disable.submit);
      await person.page.getByText(text.isDisabled).waitFor();
      await person.focusIsOn(person.page.locator("h1"));
      await person.check("admin-user-disabled");
      expect(await signin()).toBe("ACCOUNT_DISABLED");
      await person.press(text.enable.submit);
      await person.told(text.enable.done);
      expect(await signin()).toBe("OK");

      await person.press(text.delete.submit);
      await person.submit({ [text.delete.typeEmail]: admin.email });
      expect(await person.faultOf(text.delete.typeEmail)).toBe(text.delete.mismatch);
      await person.check("admin-delete");
      expect(await stored()).toBeDefined();
      await person.submit({ [text.delete.typeEmail]: user.email });
      await person.told(text.delete.done);
      expect(await stored()).toBeUndefined();
      await person.page.goto(`${site.url}/admin/users/${user.id}`);
      await person.sees(text.gone);
      await person.check("admin-user-gone");
    },
  );

  test.each(speaking("en"))(
    "in %s: the audit log names people, and filters by user and type",
    async (language, text) => {
      const person = await open("/admin/audit", { language });
      await rowsOf(person).filter({ hasText: text.audit.deletedUser }).first().waitFor();
      await person.check("admin-audit");
      await person.field(text.audit.event).selectOption("ACCOUNT_DISABLED");
      await shows(column(person, 2), ["Tom Becker"]);
      await rowsOf(person).getByRole("link", { name: "Rin Kato" }).waitFor();

      await person.press(`${text.audit.user} ${text.audit.anyUser}`);
      await person.dialog.getByRole("button", { name: /佐藤 美咲/ }).waitFor();
      await person.check("admin-audit-chooser");
      await person.field(text.users.search).fill("okaf");
      await person.dialog.getByRole("button", { name: /Okafor/ }).click();
      await person.page.getByText(text.audit.none).waitFor();
      await person.field(text.audit.event).selectOption("SIGNED_UP");
      await person.page.reload();
      await person.button(`${text.audit.user} Chidi Okafor`).waitFor();
      await shows(column(person, 2), ["Chidi Okafor"]);
      await person.follow("Chidi Okafor");
      await person.sees("Chidi Okafor");
    },
  );

  test.each(speaking("ja"))(
    "in %s: the chart's days are read by keyboard and as a table",
    async (language, { activity: text }) => {
      const person = await open("/admin/activity", { language });
      const { page } = person;
      const slider = page.getByRole("slider");
      await slider.focus();
      for (const _ of times(3, String)) await page.keyboard.press("ArrowLeft");
      await person.check("admin-activity");
      const spoken = await slider.getAttribute("aria-valuetext");
      await page.getByText(text.asTable).click();
      const [day, signins, signups, failures] = await rowsOf(person)
        .nth(3)
        .locator("th, td")
        .allTextContents();
      expect(spoken).toBe(
        `${day}, ${text.signins} ${signins}, ${text.signups} ${signups}, ${text.failures} ${failures}`,
      );
      expect(Number(signins)).toBeGreaterThan(Number(failures));

      await person.follow(text.days(7));
      await expect.poll(() => rowsOf(person).count(), { timeout: 20_000 }).toBe(7);
      await page.getByRole("checkbox", { name: text.signins }).uncheck();
      await page.locator(".chart .line.signins").waitFor({ state: "detached" });
      await person.check("admin-activity-table");
    },
  );

  test.each(speaking("ja"))(
    "in %s: a user's linked accounts are shown, and a compulsory passkey is reset",
    async (language, { user: text, users }) => {
      const user = await server.signUp({
        email: `mei.${language}@example.jp`,
        familyName: "森",
        firstName: "芽衣",
      });
      const link = { provider: "corp", returnTo: `${site.url}/account` };
      const { challengeId, url } = (await server.call("beginProviderLink", { input: link }, user)).result;
      const { code } = await deliver(
        server,
        await corp.signIn(url, corp.addPerson({ email: "mei@hanami.example" })),
      );
      await server.call("confirmProviderLink", { input: { challengeId, confirmCode: code } }, user);
      const unconfigured = {
        provider: "line",
        issuer: "https://line.example",
        subject: user.id,
        isVouched: false,
      };
      await server.database
        .insertInto("kagibanIdentities")
        .values({ id: randomUUID(), userId: user.id, ...unconfigured })
        .execute();
      const { options, ...setup } = (await server.call("beginPasskeySetup", {}, user)).result;
      const credential = createCredential(newPasskey(), options, site.url);
      await server.call(
        "confirmPasskeySetup",
        { input: { challengeId: setup.challengeId, name: "Key", credential } },
        user,
      );

      // Until the rule covers her, the passkey is not a second factor that an admin could clear.
      const person = await open(`/admin/users/${user.id}`, { language });
      const rowOf = (words: string) => person.page.getByRole("listitem").filter({ hasText: words });
      const factor = rowOf(text.factor.heading);
      await factor.getByText(text.factor.off, { exact: true }).waitFor();
      expect(await factor.getByRole("button").count()).toBe(0);
      expect(await rowOf("Hanami ID").textContent()).toContain("mei@hanami.example");
      expect(await rowOf(text.identities.unusable).textContent()).toMatch(/^line/i);
      await rowsOf(person)
        .filter({ hasText: eventTitle("IDENTITY_LINKED", language) })
        .getByText("Hanami ID")
        .waitFor();

      await grantRoles(server.database, user.email, ["finance"]);
      await person.page.locator("main").getByRole("link", { name: users.title }).click();
      await person.field(users.role).selectOption("finance");
      await rowsOf(person)
        .filter({ hasText: user.email })
        .filter({ hasText: users.passkey })
        .getByRole("link")
        .click();
      await factor.getByText(text.factor.passkey).waitFor();
      await person.check("admin-user-identities");
      await person.press(text.factor.reset.open);
      await person.dialog.getByText(text.factor.reset.warning).waitFor();
      await person.check("admin-factor-reset");
      expect(await server.areLive(user.token)).toEqual([true]);
      await confirm(person, text.factor.reset.submit);
      await factor.getByText(text.factor.due).waitFor();
      expect([await server.rows("passkeys"), await server.areLive(user.token)]).toEqual([[], [false]]);
    },
  );

  test.each(speaking("en"))(
    "in %s: people are invited with roles, listed by page, and withdrawn",
    async (language, { invitations: text, user: { roles }, pager }) => {
      await server.database.deleteFrom("kagibanInvitations").execute();
      const person = await open("/admin/invitations", { language });
      await person.page.getByText(text.policy.OPEN).waitFor();
      await person.page.getByText(text.none).waitFor();
      const fromCommand = times(21, (index) => ({
        id: timeOrderedId(Date.now() - (index + 1) * 1000),
        email:
          index === 1
            ? "maria.de.los.angeles.fernandez@contabilidad.example.com"
            : `guest${index}@example.com`,
        roles: index % 3 === 1 ? ["editor"] : [],
        createdAt: new Date(),
        expiresAt: new Date(Date.now() + DAY * 1000),
      }));
      await server.database.insertInto("kagibanInvitations").values(fromCommand).execute();
      await person.page.reload();
      await person.follow(pager.next);
      await shows(column(person, 1), ["guest20@example.com"]);

      const email = `nao.${language}@example.com`;
      await person.press(text.invite.open);
      await person.focusIsOn(person.field(text.email));
      await person.field("billing").check();
      await person.submit({ [roles.add]: "QA", [text.email]: admin.email });
      expect(await person.faultOf(text.email)).toMatch(/already|すでに/);
      await person.check("admin-invite");
      await person.submit({ [text.email]: email });
      await person.told(text.invite.done);
      await server.mailbox.next(email);
      const invited = async () =>
        (await server.rows("kagibanInvitations")).find((row) => row.email === email);
      const first = rowsOf(person).first().filter({ hasText: email });
      await shows(first.locator(".badge, a"), ["billing", "qa", "Rin Kato"]);
      expect(await first.locator("time").getAttribute("datetime")).toBe(
        (await invited()).expiresAt.toISOString(),
      );
      await person.check("admin-invitations");

      await first.getByRole("button", { name: text.withdraw.open }).click();
      await person.dialog.getByText(email).waitFor();
      await person.check("admin-withdraw");
      expect(await invited()).toBeDefined();
      await confirm(person, text.withdraw.submit);
      await first.waitFor({ state: "detached" });
      await person.focusIsOn(person.page.locator("h1"));
      expect([await invited(), (await server.rows("kagibanInvitations")).length]).toEqual([undefined, 21]);

      await person.page.locator("nav a[href$='/admin/audit']").click();
      await shows(
        rowsOf(person).filter({ hasText: email }).locator("b"),
        ["INVITATION_WITHDRAWN", "USER_INVITED"].map((type) => eventTitle(type, language)),
      );
    },
  );

  test.each(speaking("ja"))(
    "in %s: with sign-up closed, the console says why nobody can be invited",
    async (language, { invitations: text }) => {
      const closed = await startPages({ SIGNUP: "closed", ADMIN_EMAILS: admin.email }, site.browser);
      const person = await closed.visit("/admin/invitations", {
        user: await closed.server.signUp(admin),
        language,
      });
      await person.page.getByText(text.policy.CLOSED).waitFor();
      await person.check("admin-invitations-closed");
      expect(await person.page.locator("main").getByRole("button").count()).toBe(0);
    },
  );

  test.each(speaking("ja"))(
    "in %s: a service key is named, also once it is revoked",
    async (language, { audit }) => {
      const [name, email] = [`<b>billing ${language}`, `sora.${language}@example.com`];
      const token = await createKey(server.database, name, false);
      await server.call("inviteUser", { email }, { token });
      const person = await open("/admin/invitations", { language });
      const byKey = rowsOf(person).filter({ hasText: email }).getByText(audit.serviceKey(name));
      await byKey.waitFor();

      await revokeKey(server.database, "name", name);
      await person.page.locator("nav a[href$='/admin/audit']").click();
      await shows(
        rowsOf(person).filter({ hasText: name }).locator("b"),
        ["SERVICE_KEY_REVOKED", "USER_INVITED", "SERVICE_KEY_CREATED"].map((type) =>
          eventTitle(type, language),
        ),
      );
      expect(await byKey.count()).toBe(1);
    },
  );

  test("the last admin is refused in words, and an old sign-in is confirmed first, all by keyboard", async () => {
    const skip = takeClock();
    const person = await open("/admin?search=rin.kato");
    const { keyboard } = person.page;
    async function tabTo(locator) {
      await locator.waitFor();
      for (
        let presses = 0;
        presses < 40 && !(await locator.evaluate((element) => element.matches(":focus")));
        presses++
      ) {
        await keyboard.press("Tab");
      }
      await keyboard.press("Enter");
    }
    await tabTo(person.page.getByRole("link", { name: "Rin Kato" }));
    await tabTo(person.button(en.user.disable.submit));
    await person.dialog.getByText(en.user.isSelf).waitFor();
    skip(11 * MINUTE);
    await tabTo(person.dialog.getByRole("button", { name: en.user.disable.submit }));
    await person.sees(person.kit.reauthenticate.title);
    await person.submit({ [person.kit.password]: PASSWORD });
    await person.warned("This is the last admin");
    await keyboard.press("Escape");
    await person.dialog.waitFor({ state: "detached" });
    await person.focusIsOn(person.button(en.user.disable.submit));
  });

  test("an admin who gives up the role loses the console at once", async () => {
    const user = await server.signUp();
    await server.database
      .updateTable("users")
      .set({ roles: ["admin"] })
      .where("id", "=", user.id)
      .execute();
    const person = await open(`/admin/users/${user.id}`, { user });
    await person.press(en.user.roles.open);
    await person.field("admin").uncheck();
    await confirm(person, en.user.roles.submit);
    await person.sees(en.noAccess.title);
  });
});
