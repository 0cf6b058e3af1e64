import { expect, test } from "vitest";
import { startMailbox } from "../support/mailbox.js";
import { launchKagiban } from "../support/processes.js";
import { testEnvironment } from "../support/server.js";

/** For `--import`. At the exit, it prints the URLs of the loaded scripts that matter here. No port is opened. */
const LISTER = `
  import { Session } from "node:inspector";
  process.on("exit", () => {
    const [session, urls] = [new Session(), []];
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => urls.push(params.url));
    session.post("Debugger.enable");
    console.log(urls.filter((url) => /graphql.(schema|federation)|@apollo.(subgraph|gateway|federation)/.test(url)).join("\\n"));
  });`;

test("without FEDERATION and TOKEN_AUDIENCES, there is no subgraph, none of its code, and no token", async () => {
  const mailbox = await startMailbox();
  const lister = `data:text/javascript;base64,${Buffer.from(LISTER).toString("base64")}`;
  const environment = await testEnvironment(mailbox, { NODE_OPTIONS: `--import=${lister}` });
  const kagiban = launchKagiban(environment);
  const api = await kagiban.ready(mailbox);
  const user = await api.signUp();

  for (const document of ["{ _service { sdl } }", "{ _entities(representations: []) { __typename } }"])
    expect((await api.send(document, {}, user)).outcome).toBe("GRAPHQL_VALIDATION_FAILED");
  expect((await api.call("issueToken", { audience: "none" }, user)).faults).toEqual(["audience:NOT_ALLOWED"]);
  await kagiban.stop("SIGTERM");
  expect(kagiban.output).toContain("/server/graphql/schema.js");
  expect(kagiban.output).not.toMatch(/\/graphql\/federation\/|@apollo\/(subgraph|gateway|federation)/);
});
