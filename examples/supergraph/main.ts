import { startKagiban } from "kagiban";
import { startGateway } from "./gateway.js";
import { startOrders } from "./orders.js";

const gatewayPort = Number(process.env.GATEWAY_PORT || 4100);
if (!Number.isInteger(gatewayPort) || gatewayPort < 0 || gatewayPort > 65535) {
  console.error("GATEWAY_PORT must be a port from 0 to 65535.");
  process.exit(1);
}

// `kagiban serve` with these settings does the same.
const kagiban = await startKagiban({
  settings: {
    FEDERATION: true,
    HOST: "127.0.0.1",
    // The gateway's IP address. Without it, all users would count as one network.
    TRUSTED_PROXIES: "127.0.0.1",
    // The pages that may use the cookie. Here that is the query editor, which the gateway serves.
    CORS_ORIGINS: `http://localhost:${gatewayPort}`,
  },
});
const kagibanUrl = `http://127.0.0.1:${new URL(kagiban.url).port}/graphql`;
const orders = await startOrders(new URL("/verify", kagibanUrl));
const gateway = await startGateway(gatewayPort, { kagiban: kagibanUrl, orders: orders.url });
console.log(`➜ The supergraph is ready at http://localhost:${new URL(gateway.url).port}/graphql\n`);

async function stop(): Promise<void> {
  for (const service of [gateway, orders, kagiban]) await service.stop();
}

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => void stop());
