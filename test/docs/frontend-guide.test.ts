// The guide's own text. Its code for the browser runs in test/sessions/strangers-pages.test.ts.

import { parse } from "dotenv";
import { expect, test } from "vitest";
import { totpOf } from "../support/flows.js";
import { blocksOf } from "../support/guides.js";
import { newJar } from "../support/jar.js";
import { sendRaw } from "../support/raw-http.js";
import { PUBLIC_URL, startServer } from "../support/server.js";

const [consumer, internal] = blocksOf("frontend", "sh").map((text) => parse(text));

test("the settings for a consumer app and the code for server-side rendering work together", async () => {
  const server = await startServer(consumer);
  const [{ id, email }, jar] = [await server.signUp(), newJar(server)];
  const { set } = await jar.signin(email, "{ cookie: true, remember: true }");
  expect(set[0]).toContain("Max-Age");

  const code = blocksOf("frontend", "js")[1].replace(PUBLIC_URL, server.url);
  const currentUser = new Function(`return ${code}`)();
  const ask = (headers) => currentUser(new Request(consumer.CORS_ORIGINS, jar.options(headers)));
  expect(await ask({})).toEqual({ id, name: "山田 太郎", roles: [] });
  expect(await ask({ origin: consumer.CORS_ORIGINS })).toMatchObject({ id });
  expect(await ask({ origin: "https://blog.example.com" })).toBeNull();
  expect(await ask({ cookie: "" })).toBeNull();
  await server.database.destroy();
  await expect(ask({})).rejects.toThrow();
});

test("the settings for an internal tool lead to the sign-in page and the second factor, and let in only the role", async () => {
  const server = await startServer(internal);
  const [admin, jar] = [await server.signUp({ email: internal.ADMIN_EMAILS }), newJar(server)];
  const gate = async () => {
    const headers = { "x-forwarded-host": new URL(internal.RETURN_URLS).host, "x-forwarded-uri": "/" };
    const lines = Object.entries(jar.options({ ...headers, accept: "text/html" }).headers);
    return (await sendRaw(server.port, { path: "/gate/staff", headers: lines })).status;
  };
  expect(await gate()).toBe(302);
  await jar.signin(admin.email);
  expect(await gate()).toBe(302);
  const { secret } = (await jar.call("beginTotpSetup")).result;
  await jar.call("confirmTotpSetup", { confirmCode: totpOf(secret) });
  expect(await gate()).toBe(403);
  await jar.call("setUserRoles", { id: admin.id, roles: ["admin", "staff"] });
  expect(await gate()).toBe(200);
  expect((await server.beginSignup()).code).toBeUndefined();
});
