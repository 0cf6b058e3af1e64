import { beforeAll, describe, expect, test } from "vitest";
import { en } from "../../pages/account/settings/en.js";
import { ja } from "../../pages/account/settings/ja.js";
import { en as adminWords } from "../../pages/admin/words/en.js";
import { en as proofEn } from "../../pages/ui/reauthentication/en.js";
import { ja as proofJa } from "../../pages/ui/reauthentication/ja.js";
import { grantRoles } from "../../src/features/admin/grant-roles.js";
import { NEW_PASSWORD, totpOf } from "../support/flows.js";
import { settingsFor, startIdentityProvider } from "../support/identity-provider.js";
import { usesRealStores } from "../support/stores.js";
import { MINUTE, takeClock } from "../support/time.js";
import { addAuthenticator, hasChromium, languagesOf, startPages } from "./support.js";

const speaking = languagesOf({ ...en, proof: proofEn }, { ...ja, proof: proofJa });

const rowOf = ({ page }, text: string) => page.getByRole("listitem").filter({ hasText: text });
const sectionsOf = ({ page }) => page.locator("section h2").allTextContents();

describe.skipIf(!hasChromium)("accounts at providers, and accounts without a password", () => {
  let site: Awaited<ReturnType<typeof startPages>>;
  let server: (typeof site)["server"];
  let corp: Awaited<ReturnType<typeof startIdentityProvider>>;
  let partner: typeof corp;
  beforeAll(async () => {
    corp = await startIdentityProvider("corp", { LABEL: "Midori ID", TRUST_EMAIL: "true" });
    partner = await startIdentityProvider("partner", { LABEL: "Partner" });
    site = await startPages({
      APP_NAME: "Midori Shop",
      SIGNIN_METHODS: "password,passkey,code",
      ...settingsFor(corp, partner),
    });
    server = site.server;
  });

  const visit = (path: string, options = {}) =>
    site.visit(path, { expected: new RegExp(`^(${corp.issuer}|${partner.issuer})/`), ...options });

  /** Signs up at the provider, and so has no password. */
  async function newcomer(path: string, language: "en" | "ja") {
    const employee = corp.addPerson();
    const person = await visit(path, { language });
    await person.press(person.kit.continueWith("Midori ID"));
    await corp.signInOn(person.page, employee);
    await person.button(person.kit.signOut).waitFor();
    return { ...person, employee };
  }

  async function link(person, text, label: string) {
    await rowOf(person, label).getByRole("button", { name: text.link }).click();
  }

  test.each(speaking("en"))(
    "an account is linked and unlinked, in %s",
    async (language, { identities: text }) => {
      const user = await server.signUp();
      const employee = corp.addPerson();
      const linked = async () => (await server.call("identities", {}, user)).result.map(({ email }) => email);
      const person = await visit("/account/security", { user, language });
      await link(person, text, "Midori ID");
      await corp.cancelOn(person.page);
      await person.warned(text.failed(""));

      await link(person, text, "Midori ID");
      await corp.signInOn(person.page, employee);
      await person.told(text.linked("Midori ID"));
      await rowOf(person, employee.email).waitFor();
      expect(person.page.url()).toBe(`${site.url}/account/security`);
      expect(await linked()).toEqual([employee.email]);
      await person.check("identities");

      await person.press(text.remove);
      await person.press(text.removeSubmit);
      await rowOf(person, "Midori ID").getByText(text.notLinked).waitFor();
      await person.focusIsOn(person.page.locator("h1"));
      expect(await linked()).toEqual([]);

      await person.page.goto(`${site.url}/account/security?trip=over&kagiban_code=stale`);
      await person.warned(text.tooLate);
    },
  );

  test.each(speaking("ja"))("a first password is set after a mailed code, in %s", async (language, words) => {
    const { firstPassword: text, proof } = words;
    const passes = takeClock();
    const person = await newcomer("/account/security", language);
    const { kit, employee } = person;
    const nextCode = async () => (await server.mailbox.next(employee.email, /that it is you|本人確認/)).code;
    await person.page.getByText(words.twoStep.generalLead).waitFor();
    await person.follow(text.submit);

    passes(11 * MINUTE);
    await person.submit({ [kit.newPassword]: NEW_PASSWORD });
    await person.button(kit.continueWith("Midori ID")).waitFor();
    expect(await person.dialog.locator("input").count()).toBe(0);
    await person.check("reauthentication-ways");
    await person.press(proof.sendCode);
    await person.focusIsOn(person.field(proof.code));
    const staleCode = await nextCode();
    passes(11 * MINUTE);
    await person.submit({ [proof.code]: staleCode });
    expect(await person.faultOf(proof.code)).toBe(proof.codeExpired);
    await person.press(proof.resend);
    await person.told(proof.resent);
    await person.check("reauthentication-mailed-code");
    await person.submit({ [proof.code]: await nextCode() });

    await person.told(text.done);
    await person.page.getByRole("link", { name: words.password.change }).waitFor();
    expect((await server.signin(employee.email, NEW_PASSWORD)).outcome).toBe("OK");
  });

  test.each(speaking("en"))(
    "the provider confirms a person, and TOTP follows, in %s",
    async (language, words) => {
      const { twoStep, proof } = words;
      const passes = takeClock();
      const person = await newcomer("/account/security", language);
      const { page, kit } = person;
      await person.press(twoStep.setUp);
      const secret = await page.locator("code").textContent();
      await person.submit({ [kit.secondStep.appCode]: totpOf(secret) });
      await person.press(words.recoveryCodes.saved);

      passes(11 * MINUTE);
      await person.press(twoStep.turnOff.button);
      await person.press(twoStep.turnOff.submit);
      await person.press(kit.continueWith("Midori ID"));
      await corp.signInOn(page, corp.addPerson());
      await person.warned({ en: "is not linked", ja: "連携されていません" }[language]);
      await person.check("reauthentication-refused");
      await person.press(kit.continueWith("Midori ID"));
      await corp.signInOn(page, person.employee);
      await person.submit({ [kit.secondStep.appCode]: totpOf(secret) });
      await person.told(proof.repeat);

      await person.press(twoStep.turnOff.button);
      await person.press(twoStep.turnOff.submit);
      await person.told(twoStep.turnedOff);
    },
  );

  test("the trip to the provider comes back to the same screen of the console", async () => {
    const passes = takeClock();
    const user = await server.signUp();
    const person = await newcomer("/account", "en");
    await grantRoles(server.database, person.employee.email, ["admin"]);
    const screen = `${site.url}/admin/users/${user.id}`;
    await person.page.goto(screen);
    async function disable() {
      await person.press(adminWords.user.disable.submit);
      await person.dialog.getByRole("button", { name: adminWords.user.disable.submit }).click();
    }

    passes(11 * MINUTE);
    await disable();
    await person.press(person.kit.continueWith("Midori ID"));
    await corp.signInOn(person.page, person.employee);
    await person.told(proofEn.repeat);
    expect(person.page.url()).toBe(screen);
    await disable();
    await person.dialog.waitFor({ state: "detached" });
    expect(await server.areLive(user.token)).toEqual([false]);
  });

  // It restarts the server with other settings, so it stays last. The embedded store would lose its sessions.
  test.runIf(usesRealStores)(
    "with one provider alone, what is off can be removed, and the last way in cannot",
    async () => {
      const [language, words] = ["ja", { ...ja, proof: proofJa }] as const;
      const { identities: text, passkeys, proof } = words;
      const passes = takeClock();
      const [person, stranded] = [
        await newcomer("/account/security", language),
        await visit("/account/security", { user: await server.signUp(), language }),
      ];
      await addAuthenticator(person.page);
      await person.press(passkeys.add);
      await person.told(passkeys.added);
      await link(person, text, "Partner");
      await partner.signInOn(person.page, partner.addPerson());
      await person.told(text.linked("Partner"));

      // No request may meet the restart.
      for (const { page } of [person, stranded]) await page.waitForLoadState("networkidle");
      const withoutPartner = Object.keys(partner.settings).map((name) => [name, undefined]);
      await server.restart({
        ...Object.fromEntries(withoutPartner),
        ...corp.settings,
        SIGNIN_METHODS: "none",
      });
      await person.page.goto(`${site.url}/account/security/password`);
      await person.page.getByText(passkeys.off).waitFor();
      expect(await person.button(passkeys.add).count()).toBe(0);
      await person.check("security-providers-only");
      await person.press(passkeys.remove);
      await person.press(passkeys.removeSubmit);
      await person.page.getByText(passkeys.off).waitFor({ state: "detached" });
      expect(await sectionsOf(person)).toEqual([text.title, words.twoStep.title]);

      await rowOf(person, text.gone).getByRole("button").click();
      await person.press(text.removeSubmit);
      await rowOf(person, text.gone).waitFor({ state: "detached" });
      await person.press(text.remove);
      await person.press(text.removeSubmit);
      await person.warned("唯一のサインイン方法");
      await person.check("identity-last");

      passes(11 * MINUTE);
      await stranded.press(words.twoStep.setUp);
      await stranded.button(proof.signInAgain).waitFor();
      await stranded.check("reauthentication-none");
      await stranded.press(proof.signInAgain);
      await stranded.button(stranded.kit.continueWith("Midori ID")).waitFor();
      expect(new URL(stranded.page.url()).searchParams.get("return_to")).toBe("/account/security");
      // The new server stops before the browsers close, and a page may still be loading.
      for (const { page } of [person, stranded]) await page.close();
    },
  );
});
