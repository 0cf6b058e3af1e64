// Listens with each app of the mounting guide. They share one Kagiban. The arguments are their compiled files.

import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { serve } from "@hono/node-server";

const [express, fastify, hono] = await Promise.all(
  process.argv.slice(2).map(async (path) => (await import(pathToFileURL(path))).app),
);
await fastify.listen({ port: 0, host: "127.0.0.1" });
const servers = [
  express.listen(0, "127.0.0.1"),
  serve({ fetch: hono.fetch, port: 0, hostname: "127.0.0.1" }),
];
await Promise.all(servers.map((server) => once(server, "listening")));
console.log(
  `ports ${[servers[0], fastify.server, servers[1]].map((server) => server.address().port).join(" ")}.`,
);
