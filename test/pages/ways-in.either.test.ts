import { beforeAll, describe, expect, test } from "vitest";
import { en } from "../../pages/account/entry/en.js";
import { ja } from "../../pages/account/entry/ja.js";
import { grantRoles } from "../../src/features/admin/grant-roles.js";
import { newEmail, PASSWORD } from "../support/api.js";
import { newAdmin, newTotpUser, totpOf } from "../support/flows.js";
import { deliver, startIdentityProvider } from "../support/identity-provider.js";
import { DAY } from "../support/time.js";
import { addAuthenticator, hasChromium, languagesOf, startPages } from "./support.js";

const inLanguage = languagesOf(en, ja);
const ONWARD = "return_to=%2Fhealthz%3Fcart%3D1";
const PRESETS = ["Google", "Apple", "GitHub", "Microsoft", "LINE", "Yahoo! JAPAN"].map((label) => ({
  name: /\w+/.exec(label)[0].toLowerCase(),
  label,
}));

describe.skipIf(!hasChromium)("the ways in", () => {
  let site: Awaited<ReturnType<typeof startPages>>;
  let corp: Awaited<ReturnType<typeof startIdentityProvider>>;
  beforeAll(async () => {
    corp = await startIdentityProvider("corp", { LABEL: "Acme", TRUST_EMAIL: "true" });
    site = await startPages({
      ...corp.settings,
      SIGNIN_METHODS: "password,passkey,code",
      REMEMBER_SECONDS: String(30 * DAY),
      SECOND_FACTOR_FOR: "staff",
    });
  });

  const visit = (path: string, options = {}) =>
    site.visit(path, { expected: new RegExp(`^${corp.issuer}/`), ...options });
  const hasArrived = ({ page }) => page.waitForURL(`${site.url}/healthz?cart=1`);
  const isIn = (person) => person.button(person.kit.signOut).waitFor();
  const cookieOf = async ({ context }) => (await context.cookies()).find(({ name }) => name === "kagiban");
  const isRemembered = async (person) => (await cookieOf(person)).expires > 0;
  const accountOf = async (person) =>
    (await site.server.account((await cookieOf(person)).value)).data.account;

  /** The names of the mutations that a browser sends from now on. */
  function mutationsOf({ context }) {
    const sent: string[] = [];
    context.on("request", (request) => sent.push(...(/(?<=mutation )\w+/.exec(request.postData()) ?? [])));
    return sent;
  }

  async function continueWithCorp(person, identity) {
    await person.press(person.kit.continueWith("Acme"));
    await corp.signInOn(person.page, identity);
  }

  describe("the screens follow signinOptions", () => {
    /** The server's answer is changed on its way, so that each row needs no server of its own. */
    async function visitWith(options: object, path: string, language = "en") {
      const first = await visit("/healthz", { language });
      await first.context.route("**/graphql", async (route) => {
        if (!route.request().postData().includes("query SigninOptions")) return route.fallback();
        const { signinOptions } = (await site.server.send(route.request().postDataJSON().query)).data;
        await route.fulfill({ json: { data: { signinOptions: { ...signinOptions, ...options } } } });
      });
      await first.page.goto(site.url + path);
      return first;
    }

    async function controlsOf({ page }) {
      await page.locator("h1").waitFor();
      return page
        .locator("main :is(input, a, button:not(.quiet))")
        .evaluateAll((all) => all.map((one) => one.name || one.textContent).join(" | "));
    }

    test("with one provider alone, the sign-up form tells older accounts to use it", async () => {
      const person = await visitWith({ methods: [], signup: "CLOSED" }, "/account/signin");
      await continueWithCorp(person, corp.addPerson({ email_verified: false }));
      await person.page.getByText(en.provider.signupLeadAlone("Acme")).waitFor();
      const shown = await person.page.textContent("main");
      expect(
        [en.signup.closed, en.provider.hasAccount("Acme")].filter((words) => shown.includes(words)),
      ).toEqual([]);
      await person.check("provider-signup-alone");
    });

    test.each([
      [
        "the defaults",
        { methods: ["PASSWORD", "PASSKEY"], providers: [] },
        "email | password | Forgot password? | remember | Sign in | Sign in with a passkey | Sign up",
      ],
      [
        "a password, and no sign-up",
        { methods: ["PASSWORD"], providers: [], signup: "CLOSED", rememberSeconds: null },
        "email | password | Forgot password? | Sign in",
      ],
      [
        "a code and a provider",
        { methods: ["CODE"] },
        "email | remember | Email me a code | Continue with Acme | Sign up",
      ],
      ["a passkey alone", { methods: ["PASSKEY"], providers: [] }, "Sign in with a passkey | remember"],
      ["a provider alone", { methods: [] }, "Continue with Acme | remember"],
    ])("%s", async (name, options, controls) => {
      const person = await visitWith(options, "/account/signin");
      expect(await controlsOf(person)).toBe(controls);
      if (name === "a provider alone") await person.check("ways-provider-alone");
    });

    test.each(inLanguage("ja"))("everything at once, by invitation, in %s", async (language, text) => {
      const options = { providers: PRESETS, signup: "INVITED", signupDomains: ["example.com", "example.jp"] };
      const person = await visitWith(options, "/account/signin", language);
      await person.page.getByText(text.signin.invited).waitFor();
      await person.check("ways-all");
      await person.follow(text.signin.signup);
      await person.page.getByText(text.signup.invited).waitFor();
      await person.page.getByText(/@example\.com.+@example\.jp/).waitFor();
      await person.check("ways-all-signup");
    });

    test("without passwords there is no reset, and sign-up asks for none", async () => {
      const person = await visitWith({ methods: ["CODE"], providers: [] }, "/account/reset");
      await person.follow(en.signin.signup);
      await person.sees(en.signup.title);
      expect(await controlsOf(person)).toBe("firstName | familyName | email | Continue | Sign in");
    });

    test("with providers alone, an invitation leads to their buttons", async () => {
      const person = await visitWith(
        { methods: [], signup: "INVITED", signupDomains: ["b.example"] },
        "/account/signup#email=a%40b.example",
      );
      expect(await controlsOf(person)).toBe("Continue with Acme | Sign in");
      await person.page.getByText("must end in @b.example").waitFor();
      await person.check("ways-provider-signup");
    });

    test("a closed site says so, and keeps the form for its first admin", async () => {
      const person = await visitWith({ signup: "CLOSED" }, "/account/signup");
      await person.page.getByText(en.signup.closed).waitFor();
      expect(await controlsOf(person)).toContain("email");
    });
  });

  describe("a provider", () => {
    test("keeps return_to and remember, and shows the challengeId to nobody", async () => {
      const identity = corp.addPerson();
      const person = await visit(`/account/signin?${ONWARD}`);
      const { page } = person;
      const urls: string[] = [];
      page.on("request", (request) => urls.push(request.url()));
      const seen = { challengeId: "", addressBar: "" };
      await page.route("**/graphql", async (route) => {
        const { query, variables } = route.request().postDataJSON();
        if (query.includes("signinWithProvider")) {
          seen.challengeId = variables.input.challengeId;
          seen.addressBar = await page.evaluate(() => location.href);
        }
        await route.fallback();
      });
      await page.getByRole("checkbox").check();
      await continueWithCorp(person, identity);
      await hasArrived(person);
      expect(seen.addressBar).toBe(`${site.url}/account/signin?${ONWARD}`);
      expect(urls.join()).not.toContain(seen.challengeId);
      expect([(await accountOf(person)).email, await isRemembered(person)]).toEqual([identity.email, true]);
      expect(await page.evaluate(() => localStorage.length)).toBe(0);
    });

    test.each(inLanguage("en"))(
      "the back button, a refusal and an outage do no harm, in %s",
      async (language, text) => {
        const person = await visit(`/account/signin?${ONWARD}`, { language });
        const { page, kit } = person;
        await person.press(kit.continueWith("Acme"));
        await person.sees("Identity provider");
        await page.goBack();

        await person.press(kit.continueWith("Acme"));
        await corp.cancelOn(page);
        await person.warned("Acme");
        await person.check("provider-refused");
        await page.reload();
        await person.sees(text.signin.title);
        expect(await page.locator(".callout").count()).toBe(0);

        // The provider goes down after it has sent the browser back.
        const left = page.waitForRequest(`${corp.issuer}/auth?*`);
        await person.press(kit.continueWith("Acme"));
        await person.sees("Identity provider");
        const callback = await corp.signIn((await left).url(), corp.addPerson());
        corp.isDown = true;
        await page.goto(callback.href).finally(() => {
          corp.isDown = false;
        });
        await person.warned(text.provider.unavailable("Acme"));

        await continueWithCorp(person, corp.addPerson());
        await hasArrived(person);
      },
    );

    test("a page that the browser revives has a button that works", async () => {
      const person = await visit("/account/signin");
      const { page, kit } = person;
      // With this answer the page stays as it was, as it does in the browser's back-forward cache.
      await page.route(`${corp.issuer}/**`, (route) => route.fulfill({ status: 204 }), { times: 1 });
      const left = page.waitForRequest(`${corp.issuer}/**`);
      await person.press(kit.continueWith("Acme"));
      await left;
      expect(await page.locator("[data-busy]").count()).toBe(1);
      await page.evaluate(() => dispatchEvent(new PageTransitionEvent("pageshow", { persisted: true })));
      await page.locator("[data-busy]").waitFor({ state: "detached", timeout: 4000 });
      await continueWithCorp(person, corp.addPerson());
      await isIn(person);
    });

    test("a stranger's code and ids in the URL are not used", async () => {
      const input = { provider: "corp", returnTo: `${site.url}/account/signin` };
      const { challengeId, url } = (await site.server.call("beginProviderSignin", { input })).result;
      const { location } = await deliver(site.server, await corp.signIn(url, corp.addPerson()));
      const ids = `challengeId=${challengeId}&providerChallengeId=${challengeId}`;
      const person = await visit("/healthz");
      const sent = mutationsOf(person);
      await person.page.goto(`${location}&trip=${challengeId}&${ids}`);
      await person.warned(person.kit.errors.strayAnswer);
      expect(person.page.url()).not.toContain("kagiban_code");
      await person.page.goto(`${site.url}/account/signup/provider?${ids}#${ids}`);
      await person.sees(en.signin.title);
      expect(sent.filter((name) => name !== "BeginPasskeySignin")).toEqual([]);
    });

    test.each(inLanguage("ja"))(
      "an unproved email address leads to a filled sign-up form, in %s",
      async (language, text) => {
        const identity = corp.addPerson({ email: `${language}.hanako@example.com`, email_verified: false });
        const person = await visit(`/account/signin?${ONWARD}`, { language });
        const { page } = person;
        await page.getByRole("checkbox").check();
        await continueWithCorp(person, identity);
        await person.sees(text.provider.signupTitle);
        await page.reload();
        await person.check("provider-signup");
        const values = await page.locator("form").evaluate((form) => Object.fromEntries(new FormData(form)));
        expect(values).toMatchObject({ familyName: "Yamada", firstName: "Hanako", email: identity.email });
        expect(values).not.toHaveProperty("password");

        await person.press(text.signup.submit);
        await person.submit({ [text.signup.code]: (await site.server.mailbox.next(identity.email)).code });
        await hasArrived(person);
        expect(await isRemembered(person)).toBe(true);
        const { result } = await site.server.call(
          "identities",
          {},
          { token: (await cookieOf(person)).value },
        );
        expect(result).toMatchObject([{ provider: "corp" }]);
      },
    );

    test("someone who has an account is led to where it is linked, with the way back to the app", async () => {
      const { email } = await site.server.signUp();
      const person = await visit(`/account/signin?${ONWARD}`);
      await continueWithCorp(person, corp.addPerson({ email }));
      await person.press(en.provider.hasAccount("Acme"));
      await person.told(en.provider.linkThere("Acme"));
      expect(await person.field(person.kit.email).inputValue()).toBe(email);
      await person.submit({ [person.kit.password]: PASSWORD });
      await person.page.waitForURL(`${site.url}/account/security?${ONWARD}`);
    });
  });

  describe("a mailed code", () => {
    async function nextMail(email: string) {
      const { code, text } = await site.server.mailbox.next(email, /sign-in code|サインイン.*コード/);
      return { code, link: /http\S+#code=\S+/.exec(text)[0] };
    }

    async function askForCode(email: string, language = "en") {
      const text = { en, ja }[language];
      const person = await visit(`/account/signin?${ONWARD}`, { language });
      await person.field(person.kit.email).fill(email);
      await person.page.getByRole("checkbox").check();
      await person.press(text.signin.withCode);
      await person.press(text.signin.sendCode);
      await person.sees(text.signup.codeTitle);
      return { person, ...(await nextMail(email)) };
    }

    test.each(inLanguage("ja"))(
      "is typed after a reload, and its link is of no use elsewhere, in %s",
      async (language, text) => {
        const { email } = await site.server.signUp({ email: `${language}.taro@example.com` });
        const { person, code, link } = await askForCode(email, language);

        const scanner = await visit("/healthz", { language });
        const sent = mutationsOf(scanner);
        await scanner.page.goto(link);
        await scanner.sees(text.signinCode.stray.title);
        await scanner.check("code-link-elsewhere");
        expect([scanner.page.url(), sent]).toEqual([`${site.url}/account/signin/code`, []]);

        await person.page.reload();
        await person.check("signin-code");
        await person.submit({ [text.reset.code]: code });
        await hasArrived(person);
        expect(await isRemembered(person)).toBe(true);
      },
    );

    test("an older mail's link sends nothing, and the newest signs in both a new tab and the waiting one", async () => {
      const { email } = await site.server.signUp();
      const { person, link: older } = await askForCode(email);
      await person.press(en.signinCode.resend);
      await person.told(en.signinCode.resent);
      const { link } = await nextMail(email);
      const sent = mutationsOf(person);
      const mistaken = await person.openTab(older);
      await mistaken.warned(en.signinCode.olderLink);
      await mistaken.page.close();

      await hasArrived(await person.openTab(link));
      await hasArrived(person);
      expect([sent, await isRemembered(person)]).toEqual([["SigninWithCode"], true]);
    });

    test("a link that is pasted into the waiting tab works", async () => {
      const { email } = await site.server.signUp();
      const { person, link } = await askForCode(email);
      await person.page.evaluate((hash) => location.assign(hash), new URL(link).hash);
      await hasArrived(person);
    });

    test("a link leads both tabs to the second factor", async () => {
      const user = await newTotpUser(site.server);
      const { person, link } = await askForCode(user.email);
      const tab = await person.openTab(link);
      await tab.sees(en.secondFactor.title);
      await person.submit({ [person.kit.secondStep.appCode]: totpOf(user.secret) });
      await hasArrived(person);
      await hasArrived(tab);
      expect(await isRemembered(person)).toBe(true);
    });

    test("an invitation fills in the email address, and the password may stay empty", async () => {
      const email = newEmail().replace("@", "+shop@");
      await site.server.call("inviteUser", { email }, await newAdmin(site.server));
      const { text } = await site.server.mailbox.next(email, /invited/);
      const person = await visit(/http\S+#email=\S+/.exec(text)[0]);
      expect(await person.field(person.kit.email).inputValue()).toBe(email);
      expect(person.page.url()).toBe(`${site.url}/account/signup`);
      await person.submit({ [person.kit.names.firstName]: "Anna" });
      await person.submit({ [en.signup.code]: (await site.server.mailbox.next(email)).code });
      await isIn(person);
      const token = (await cookieOf(person)).value;
      const { data } = await site.server.send("{ account { hasPassword } }", {}, { token });
      expect(data.account.hasPassword).toBe(false);
    });
  });

  describe("a compulsory second factor", () => {
    async function addPasskey({ page }, user) {
      await addAuthenticator(page);
      await page.addInitScript("PublicKeyCredential.isConditionalMediationAvailable = async () => false");
      const { challengeId, options } = (await site.server.call("beginPasskeySetup", {}, user)).result;
      const credential = await page.evaluate(async (json) => {
        const publicKey = PublicKeyCredential.parseCreationOptionsFromJSON(json);
        return (await navigator.credentials.create({ publicKey })).toJSON();
      }, options);
      await site.server.call(
        "confirmPasskeySetup",
        { input: { challengeId, credential, name: "Key" } },
        user,
      );
    }

    test.each(inLanguage("en"))("a passkey follows a provider, in %s", async (language, text) => {
      const identity = corp.addPerson();
      const person = await visit(`/account/signin?${ONWARD}`, { language });
      await continueWithCorp(person, identity);
      await hasArrived(person);
      await addPasskey(person, { token: (await cookieOf(person)).value });
      await grantRoles(site.server.database, identity.email, ["staff"]);
      await person.context.clearCookies();

      await person.page.goto(`${site.url}/account/signin?${ONWARD}`);
      await continueWithCorp(person, identity);
      await person.page.getByText(text.secondFactor.afterProvider("Acme")).waitFor();
      await person.page.reload();
      await person.check("second-factor-passkey");
      expect(await person.page.locator("input").count()).toBe(0);
      await person.press(person.kit.withPasskey);
      await hasArrived(person);
    });

    test.each(inLanguage("ja"))("who has both factors may choose, in %s", async (language) => {
      const user = await newTotpUser(site.server, { email: `${language}.both@example.com` });
      const person = await visit("/healthz", { language });
      const { kit } = person;
      await addPasskey(person, user);
      await grantRoles(site.server.database, user.email, ["staff"]);
      await person.page.goto(`${site.url}/account/signin?${ONWARD}`);
      await person.submit({ [kit.email]: user.email, [kit.password]: PASSWORD });
      await person.focusIsOn(person.field(kit.secondStep.appCode));
      await person.check("second-factor-both");
      await person.press(kit.withPasskey);
      await hasArrived(person);
    });

    test("who has none is led to the set-up and not onward, at sign-in and at a later visit", async () => {
      const { email } = await site.server.signUp();
      await grantRoles(site.server.database, email, ["staff"]);
      const setUp = `${site.url}/account/second-factor?${ONWARD}`;
      const person = await visit(`/account/signin?${ONWARD}`);
      await person.submit({ [person.kit.email]: email, [person.kit.password]: PASSWORD });
      await person.page.waitForURL(setUp);
      await (await person.openTab(`/account/signup?${ONWARD}`)).page.waitForURL(setUp);
    });
  });
});
