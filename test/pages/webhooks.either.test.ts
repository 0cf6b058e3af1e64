import { describe, expect, test } from "vitest";
import { en } from "../../pages/admin/words/en.js";
import { ja } from "../../pages/admin/words/ja.js";
import { newAdmin } from "../support/flows.js";
import { until } from "../support/time.js";
import { failed, givenUp, sendingTo, startReceiver, status, TABLE } from "../webhooks/support.js";
import { hasChromium, startPages } from "./support.js";

describe.skipIf(!hasChromium)("the console's webhooks", () => {
  test("an admin sees the failed deliveries in either language, and sends one again", async () => {
    const receiver = await startReceiver(status(503));
    const { server, visit } = await startPages(sendingTo(receiver));
    const user = await newAdmin(server);
    await server.call("deleteAccount", {}, await server.signUp());
    await givenUp(server);
    receiver.answer = status(429);
    await server.call("updateProfile", { input: { firstName: "次郎" } }, user);
    await failed(server, 1);

    const japanese = await visit("/admin/webhooks", { user, language: "ja" });
    await japanese.page.getByText(ja.webhooks.givenUp).first().waitFor();
    await japanese.check("webhooks");

    const person = await visit("/admin", { user });
    await person.follow(en.webhooks.title);
    const rows = person.page.locator("main tbody tr");
    await rows.first().waitFor();
    expect(await rows.allTextContents()).toEqual(
      [
        `^user.updated${user.email}.*HTTP 429#1 ${receiver.host}Attempt .*${en.webhooks.next}`,
        `^user.deleted${en.audit.deletedUser}.*HTTP 503.*${en.webhooks.givenUp}`,
        `^user.created${user.email}.*HTTP 503.*${en.webhooks.givenUp}`,
      ].map((row) => expect.stringMatching(row)),
    );
    await person.check("webhooks");

    receiver.answer = (response) =>
      status(receiver.requests.at(-1).event.type === "user.deleted" ? 204 : 429)(response);
    await rows.nth(1).getByRole("button").click();
    await person.told(en.webhooks.resent);
    await until(async () => (await server.rows(TABLE)).length === 2);
    await person.press(en.webhooks.refresh);
    await rows.nth(2).waitFor({ state: "detached" });
    expect((await rows.allTextContents()).join()).not.toContain("user.deleted");
  });
});
