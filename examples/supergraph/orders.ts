import { randomUUID } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { ApolloServer } from "@apollo/server";
import { startStandaloneServer } from "@apollo/server/standalone";
import { buildSubgraphSchema } from "@apollo/subgraph";
import { GraphQLError, parse } from "graphql";
import { pick, SESSION_HEADERS } from "./headers.js";
import { type Service, serverOptions } from "./service.js";

const typeDefs = parse(`
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.0", import: ["@key"])

  type Query {
    "Your own orders."
    myOrders: [Order!]!
  }

  type Mutation {
    placeOrder(item: String!): Order!
  }

  type Order {
    id: ID!
    item: String!
    "Null if the account has been deleted."
    buyer: User
  }

  # This subgraph knows only the id. The gateway asks Kagiban for the rest.
  type User @key(fields: "id", resolvable: false) {
    id: ID!
  }
`);

interface Order {
  id: string;
  item: string;
  buyerId: string;
}

interface Context {
  /** The signed-in user's id. It rejects for anyone else. */
  userId(): Promise<string>;
}

const orders: Order[] = [];

const resolvers = {
  Query: {
    async myOrders(_: unknown, _args: unknown, context: Context): Promise<Order[]> {
      const userId = await context.userId();
      return orders.filter(({ buyerId }) => buyerId === userId);
    },
  },
  Mutation: {
    async placeOrder(_: unknown, { item }: { item: string }, context: Context): Promise<Order> {
      const order = { id: randomUUID(), item, buyerId: await context.userId() };
      orders.push(order);
      return order;
    },
  },
  Order: {
    buyer: ({ buyerId }: Order): { id: string } => ({ id: buyerId }),
  },
};

const REFUSALS: Record<number, [code: string, message: string]> = {
  401: ["UNAUTHENTICATED", "Sign in first."],
  403: ["FORBIDDEN", "Your session lacks its second factor."],
};

/** Kagiban says whose session this is, so a sign-out holds here at once. No header that names a user is believed. */
async function askKagiban(verifyUrl: URL, headers: IncomingHttpHeaders): Promise<string> {
  const answer = await fetch(verifyUrl, {
    headers: pick(headers, SESSION_HEADERS),
    signal: AbortSignal.timeout(10_000),
  }).catch(() => undefined);
  await answer?.body?.cancel();
  const userId = answer?.ok && answer.headers.get("x-user-id");
  if (userId) return userId;
  // An outage is not a sign-out.
  const [code, message] = REFUSALS[answer?.status ?? 503] ?? ["SERVICE_UNAVAILABLE", "Try again shortly."];
  throw new GraphQLError(message, { extensions: { code } });
}

export async function startOrders(verifyUrl: URL): Promise<Service> {
  const schema = buildSubgraphSchema([{ typeDefs, resolvers }]);
  const server = new ApolloServer<Context>({ ...serverOptions(), schema });
  const { url } = await startStandaloneServer(server, {
    listen: { host: "127.0.0.1", port: 0 },
    context: async ({ req }) => {
      let asked: Promise<string> | undefined;
      return { userId: () => (asked ??= askKagiban(verifyUrl, req.headers)) };
    },
  });
  return { url, stop: () => server.stop() };
}
