// Serves a Next.js route's exports as Next.js does: by method, with a web Request.

import { pathToFileURL } from "node:url";
import { serve } from "@hono/node-server";

const route = await import(pathToFileURL(process.argv[2]));
const fetch = (request) => route[request.method](request, { params: Promise.resolve({}) });
serve({ fetch, port: 0, hostname: "127.0.0.1" }, ({ port }) => console.log(`port ${port}.`));
