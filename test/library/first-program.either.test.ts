import { expect, test } from "vitest";
import { launchSample } from "../support/samples.js";

test("the guide's first program greets a signed-in user, and ends on SIGTERM", async () => {
  const program = await launchSample("main.ts");
  const api = program.connect(`http://127.0.0.1:${(await program.printed(/localhost:(\d+)\/graphql/))[1]}`);
  expect((await api.send("{ greeting }", {}, await api.signUp())).data).toEqual({ greeting: "Hello, 太郎" });
  expect((await api.send("{ greeting }")).outcome).toBe("UNAUTHENTICATED");
  expect(await program.stop("SIGTERM")).toBe(0);
});
