import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { Agent, createServer, request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import pg from "pg";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { times } from "../support/api.js";
import { diagnose } from "../support/diagnose.js";
import { startMailbox } from "../support/mailbox.js";
import { launchKagiban, runKagiban } from "../support/processes.js";
import { freePort, newFolder } from "../support/scratch.js";
import { testEnvironment } from "../support/server.js";
import { usesRealStores } from "../support/stores.js";
import { until } from "../support/time.js";

function isRunning(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe.runIf(usesRealStores)("two workers (need real stores)", () => {
  let kagiban: ReturnType<typeof launchKagiban>;
  let api: Awaited<ReturnType<typeof kagiban.ready>>;
  let environment: Record<string, string>;
  let mailbox: Awaited<ReturnType<typeof startMailbox>>;
  let nameFile: string;

  const lines = () =>
    kagiban.output
      .split("\n")
      .slice(0, -1)
      .filter((line) => line.includes('":'))
      .map((line) => JSON.parse(line));

  /** On a new connection, which the primary hands to the next worker in turn. */
  async function ask(path: string, token?: string, agent: Agent | false = false) {
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    const [response] = await once(request(api.url + path, { agent, headers }).end(), "response");
    const body = await text(response);
    const id = response.headers["x-request-id"];
    await until(() => kagiban.output.includes(`"${id}"`));
    return { status: response.statusCode, body, pid: lines().find(({ requestId }) => requestId === id).pid };
  }

  /** One answer of each worker. */
  async function askBoth(path: string, token?: string) {
    const answers = new Map();
    await until(async () => {
      const answer = await ask(path, token);
      return answers.set(answer.pid, answer).size === 2;
    });
    return [...answers.values()];
  }

  async function scrape() {
    const page = await (await fetch(`http://127.0.0.1:${environment.METRICS_PORT}/metrics`)).text();
    return Object.fromEntries(
      [...page.matchAll(/^(?:kagiban_)?(\w\S+) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]),
    );
  }

  beforeAll(async () => {
    mailbox = await startMailbox();
    nameFile = join(newFolder(), "name");
    writeFileSync(nameFile, "First name");
    // Without keys, so that workers could race to make them.
    environment = await testEnvironment(mailbox, {
      WORKERS: "2",
      METRICS_PORT: String(await freePort()),
      JWT_PRIVATE_KEY: "",
      ENCRYPTION_SECRET: "",
      APP_NAME_FILE: nameFile,
    });
    kagiban = launchKagiban(environment);
    api = await kagiban.ready(mailbox);
  });

  test("start as one server, and share its sessions and sign-outs", async () => {
    expect(kagiban.output.match(/Kagiban is ready|Workers +2/g)).toHaveLength(2);
    const { token } = await api.signUp();
    const statuses = async () => (await askBoth("/verify", token)).map(({ status }) => status);
    expect(await statuses()).toEqual([200, 200]);
    await api.signout(token);
    expect(await statuses()).toEqual([401, 401]);
  });

  test("write whole lines to one log, and count in one set of metrics", async () => {
    const refused = 'operations_total{operation="/gate",outcome="UNAUTHENTICATED"}';
    await Promise.all(
      times(32, async () => {
        for (let round = 0; round < 10; round++) await (await fetch(`${api.url}/gate`)).text();
      }),
    );
    const gateLines = () => lines().filter(({ route }) => route === "/gate");
    await expect.poll(gateLines).toHaveLength(320);
    expect(new Set(gateLines().map(({ pid }) => pid)).size).toBe(2);

    mailbox.refusal = 451;
    onTestFinished(() => Object.assign(mailbox, { refusal: undefined }));
    await api.register();
    await expect.poll(scrape).toMatchObject({
      workers: 2,
      [refused]: 320,
      'operation_duration_seconds_bucket{le="+Inf",operation="/gate"}': 320,
      outbox_mails: 1,
    });
  });

  test("one that dies is replaced, once its database is back, with the same settings, keys and counts", async () => {
    const { token } = await api.signUp();
    const [dead, other] = await askBoth("/verify", token);
    const passed = 'operations_total{operation="/verify",outcome="OK"}';
    const before = (await scrape())[passed];
    writeFileSync(nameFile, "Second name");
    rmSync(environment.KEYS_DIR, { recursive: true });
    const admin = new pg.Client(process.env.TEST_DATABASE_URL);
    await admin.connect();
    onTestFinished(() => admin.end());
    const database = new URL(environment.DATABASE_URL).pathname.slice(1);
    await admin.query(`alter database "${database}" allow_connections false`);

    process.kill(dead.pid, "SIGKILL");
    await kagiban.printed(/could not replace a worker/);
    expect(lines()).toContainEqual(
      expect.objectContaining({ msg: "a worker died", worker: dead.pid, signal: "SIGKILL" }),
    );
    expect(await ask("/.well-known/jwks.json")).toMatchObject({ status: 200, pid: other.pid });
    expect(await scrape()).toMatchObject({ workers: 1, [passed]: before });

    await admin.query(`alter database "${database}" allow_connections true`);
    await kagiban.printed(/replaced a worker/);
    expect(await scrape()).toMatchObject({ workers: 2, [passed]: before });
    for (const { status } of await askBoth("/verify", token)) expect(status).toBe(200);
    for (const { body } of await askBoth("/account/signin")) expect(body).toContain("First name");
  });

  test("a connection that is being handed to one as it dies is closed, and not left waiting", async () => {
    const [{ pid }] = await askBoth("/verify");
    process.kill(pid, "SIGSTOP");
    const outcomes = [];
    for (let count = 0; count < 4; count++)
      ask("/verify").then(
        () => outcomes.push("answered"),
        () => outcomes.push("closed"),
      );
    await until(() => outcomes.length === 3);
    process.kill(pid, "SIGKILL");
    await expect.poll(() => outcomes).toEqual(["answered", "answered", "answered", "closed"]);
    await kagiban.printed(/replaced a worker[\s\S]*replaced a worker/);
  });

  test("pass doctor, until their connections could be more than PostgreSQL allows", async () => {
    expect(await diagnose(environment, "database")).toMatch(/^ok 2 workers open up to 20 connections/m);
    expect(await diagnose({ ...environment, DATABASE_POOL_SIZE: "1000" }, "database")).toMatch(
      /^warn 2 workers open up to 2000 connections/m,
    );
  });

  test("SIGTERM lets each finish its request, and leaves no process", async () => {
    const agents = new Map();
    await until(async () => {
      const agent = new Agent({ keepAlive: true, maxSockets: 1 });
      return agents.set((await ask("/verify", undefined, agent)).pid, agent).size === 2;
    });
    const headers = { "content-type": "application/json", expect: "100-continue" };
    const inFlight = [...agents.values()].map((agent) =>
      request(`${api.url}/graphql`, { method: "POST", headers, agent }),
    );
    await Promise.all(inFlight.map((each) => once(each, "continue")));

    kagiban.signal("SIGTERM");
    await until(() =>
      fetch(`${api.url}/healthz`, { signal: AbortSignal.timeout(1000) }).then(
        () => false,
        () => true,
      ),
    );
    for (const each of inFlight) {
      const [response] = await once(each.end('{"query":"{ __typename }"}'), "response");
      expect(await text(response)).toContain("Query");
    }
    expect(await kagiban.exited).toBe(0);
    expect([...agents.keys()].filter(isRunning)).toEqual([]);
    expect(kagiban.output.match(/"stopped"/g)).toHaveLength(1);
  });

  test("when they cannot start, the server says why once", async () => {
    const taken = createServer().listen(0, "127.0.0.1");
    await once(taken, "listening");
    onTestFinished(() => taken.close());
    const settings = await testEnvironment(mailbox, { WORKERS: "2", PORT: String(taken.address().port) });
    expect(await runKagiban(["serve"], settings)).toEqual({
      code: 1,
      output: expect.stringMatching(/^kagiban: Port \d+ on 127.0.0.1 is already in use[^\n]*\n$/),
    });
  });

  test("SIGTERM drains the first while the second is still starting", async () => {
    // A preloaded script, which workers inherit, keeps the second from ever getting ready.
    const script = join(newFolder(), "hold.cjs");
    writeFileSync(
      script,
      'if (require("node:cluster").worker?.id === 2) process.send = () => setInterval(() => {}, 1000);',
    );
    const PORT = String(await freePort());
    const starting = launchKagiban(
      await testEnvironment(mailbox, { WORKERS: "2", PORT, NODE_OPTIONS: `--require "${script}"` }),
    );
    const url = `http://127.0.0.1:${PORT}`;
    await until(() =>
      fetch(`${url}/readyz`).then(
        ({ ok }) => ok,
        () => false,
      ),
    );
    const headers = { "content-type": "application/json", expect: "100-continue" };
    const inFlight = request(`${url}/graphql`, { method: "POST", headers });
    await once(inFlight, "continue");

    starting.signal("SIGTERM");
    await starting.printed(/"stopping"/);
    const [response] = await once(inFlight.end('{"query":"{ __typename }"}'), "response");
    expect(await text(response)).toContain("Query");
    expect([await starting.exited, starting.output.includes("ready at")]).toEqual([0, false]);
  });

  test("they end with a primary that is killed", async () => {
    kagiban = launchKagiban(await testEnvironment(mailbox, { WORKERS: "2" }));
    api = await kagiban.ready();
    // The workers share its output, which closes only when they have gone too.
    await kagiban.stop("SIGKILL");
    await expect(fetch(`${api.url}/healthz`)).rejects.toThrow();
  });
});
