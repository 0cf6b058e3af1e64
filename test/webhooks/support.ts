import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { sql } from "kysely";
import { Webhook } from "standardwebhooks";
import { onCleanup } from "../support/cleanup.js";
import { until } from "../support/time.js";

export const TABLE = "kagibanWebhookDeliveries";

export const newSecret = (bytes = 32) => `whsec_${randomBytes(bytes).toString("base64")}`;
export const SECRET = newSecret();

export const status = (code: number, headers?) => (response: ServerResponse) =>
  void response.writeHead(code, headers).end();
export const hang = () => {};

/** Keeps every request, and answers as `answer` says. Reading an `event` checks its signature. */
export async function startReceiver(
  answer: (response: ServerResponse) => void = status(204),
  create = createServer,
) {
  const server = create(async (request, response) => {
    const [body, { headers, url }] = [await text(request), request];
    receiver.requests.push({
      url,
      headers,
      body,
      response,
      id: headers["webhook-id"],
      get event() {
        return new Webhook(SECRET).verify(body, headers);
      },
    });
    receiver.answer(response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onCleanup(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  const receiver = {
    host,
    url: `http://${host}/hooks`,
    answer,
    requests: [],
    got: (count: number) => until(() => receiver.requests.length >= count),
  };
  return receiver;
}

export const sendingTo = (...receivers: { url: string }[]) => ({
  WEBHOOK_URLS: receivers.map(({ url }) => url).join(),
  WEBHOOK_SECRET: SECRET,
});

/** The events are stored before a request is answered, so once none is left, all have been sent. */
export const allSent = (server) => until(async () => (await server.rows(TABLE)).length === 0);

/** Waits until every delivery has failed at least so often, and returns them. */
export const failed = (server, failures: number) =>
  until(async () => {
    const rows = await server.rows(TABLE);
    return rows.length > 0 && rows.every((row) => row.failures >= failures) && rows;
  });

/** Moves the deliveries into the past, as if the database's clock had gone on. */
export async function pass(server, seconds: number) {
  const span = sql`make_interval(secs => ${seconds})`;
  await sql`update kagiban_webhook_deliveries set due_at = due_at - ${span}, created_at = created_at - ${span}`.execute(
    server.database,
  );
  server.parts.webhooks.emit("committed");
}

/** Lets three days pass for every delivery to a failing receiver, and returns what is left. */
export const givenUp = (server) =>
  until(async () => {
    await sql`update kagiban_webhook_deliveries set due_at = now(), created_at = now() - interval '72 hours'
      where due_at is not null and not is_claimed`.execute(server.database);
    server.parts.webhooks.emit("committed");
    const rows = await server.rows(TABLE);
    return rows.every(({ dueAt }) => dueAt === null) && rows;
  });
