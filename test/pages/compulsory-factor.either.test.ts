import { beforeAll, describe, expect, test } from "vitest";
import { en } from "../../pages/account/settings/en.js";
import { ja } from "../../pages/account/settings/ja.js";
import { en as adminWords } from "../../pages/admin/words/en.js";
import { grantRoles } from "../../src/features/admin/grant-roles.js";
import { PASSWORD } from "../support/api.js";
import { newAdmin, totpOf } from "../support/flows.js";
import { MINUTE, takeClock } from "../support/time.js";
import { addAuthenticator, hasChromium, languagesOf, startPages } from "./support.js";

const speaking = languagesOf(en, ja);

describe.skipIf(!hasChromium)("a compulsory second factor on the pages", () => {
  let site: Awaited<ReturnType<typeof startPages>>;
  let server: (typeof site)["server"];
  beforeAll(async () => {
    site = await startPages({ APP_NAME: "Midori Shop", SECOND_FACTOR_FOR: "staff" });
    server = site.server;
  });
  const cover = ({ email }) => grantRoles(server.database, email, ["staff"]);

  test.each(speaking("ja"))(
    "an app is set up, and its codes come before return_to, in %s",
    async (language, words) => {
      const { compulsory: text, twoStep, recoveryCodes } = words;
      const passes = takeClock();
      const user = await server.signUp();
      await cover(user);
      const person = await site.visit("/account/second-factor?return_to=/healthz", { user, language });
      const { page, kit } = person;
      await person.sees(text.setupTitle);
      await person.check("compulsory-setup");

      passes(11 * MINUTE);
      await person.press(twoStep.setUp);
      await person.submit({ [kit.password]: PASSWORD });
      const secret = await page.locator("code").textContent();
      await person.check("compulsory-app");
      await person.submit({ [kit.secondStep.appCode]: totpOf(secret) });
      await person.sees(recoveryCodes.title);
      expect(await page.getByRole("listitem").count()).toBe(10);
      await person.check("compulsory-codes");
      await page.reload();
      await person.press(recoveryCodes.renew);
      await page.getByText(recoveryCodes.once).waitFor();
      await person.press(recoveryCodes.saved);
      await page.waitForURL(`${site.url}/healthz`);

      await page.goto(`${site.url}/account/security`);
      await page.getByText(twoStep.required).waitFor();
      expect(await page.getByRole("listitem").getByRole("button").allTextContents()).toEqual([
        twoStep.replace.button,
        twoStep.renew.button,
      ]);
      await person.check("security-compulsory");
    },
  );

  test("a role that is given while the console is open leads to the set-up, and back", async () => {
    const admin = await newAdmin(server);
    const person = await site.visit("/admin", { user: admin });
    const { page } = person;
    await addAuthenticator(page);
    await page.getByRole("table").waitFor();
    await cover(admin);
    await person.follow(adminWords.audit.title);
    await person.press(en.passkeys.add);
    await page.getByRole("table").waitFor();
    expect(page.url()).toBe(`${site.url}/admin/audit`);

    await page.goto(`${site.url}/account/security`);
    await person.press(en.passkeys.remove);
    await person.press(en.passkeys.removeSubmit);
    await person.warned("must have a second factor");
  });

  test.each(speaking("en"))(
    "an older session is confirmed by a passkey alone, in %s",
    async (language, words) => {
      const user = await server.signUp();
      const older = await site.visit("/account", { user, language });
      const other = await site.visit("/account/security", { user, language });
      const [mine, theirs] = [await addAuthenticator(older.page), await addAuthenticator(other.page)];
      await other.press(words.passkeys.add);
      await other.told(words.passkeys.added);
      const { credentials } = await theirs.cdp.send("WebAuthn.getCredentials", {
        authenticatorId: theirs.authenticatorId,
      });
      await mine.cdp.send("WebAuthn.addCredential", {
        authenticatorId: mine.authenticatorId,
        credential: credentials[0],
      });

      await cover(user);
      await older.follow(words.sessions.title);
      await older.button(older.kit.withPasskey).waitFor();
      expect(await older.page.locator("input, dialog").count()).toBe(0);
      await older.check("compulsory-passkey");
      await older.press(older.kit.withPasskey);
      await older.page.getByText(words.sessions.current, { exact: true }).waitFor();
    },
  );

  test.each(speaking("en"))(
    "an older session is confirmed by password and app, in %s",
    async (language, words) => {
      const user = await server.signUp();
      const person = await site.visit("/healthz", { user, language });
      const { page, kit } = person;
      const { secret } = (await server.call("beginTotpSetup", {}, user)).result;
      const { result } = await server.call("confirmTotpSetup", { confirmCode: totpOf(secret) }, user);
      await cover(user);

      await page.goto(`${site.url}/account/second-factor?return_to=https://stranger.example`);
      await person.focusIsOn(person.field(kit.password));
      await person.sees(words.compulsory.confirmTitle);
      await person.check("compulsory-confirm");
      await person.submit({ [kit.password]: PASSWORD });
      await person.press(kit.secondStep.useRecoveryCode);
      await person.submit({ [kit.secondStep.recoveryCode]: result.recoveryCodes[0] });
      // The stranger's URL is not followed.
      await page.locator('a.primary[href="/account"]').click();
      await person.sees(words.profile.title);
    },
  );

  test("the set-up can be left by signing out", async () => {
    const user = await server.signUp();
    await cover(user);
    const person = await site.visit("/account", { user });
    await person.sees(en.compulsory.setupTitle);
    await person.press(person.kit.signOut);
    await person.told(person.kit.signedOut);
  });
});
