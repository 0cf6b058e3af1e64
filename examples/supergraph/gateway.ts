import type { IncomingMessage, ServerResponse } from "node:http";
import {
  ApolloGateway,
  type GraphQLDataSourceProcessOptions,
  IntrospectAndCompose,
  RemoteGraphQLDataSource,
} from "@apollo/gateway";
import { ApolloServer } from "@apollo/server";
import { ApolloServerPluginLandingPageLocalDefault } from "@apollo/server/plugin/landingPage/default";
import { startStandaloneServer } from "@apollo/server/standalone";
import { GraphQLError, type GraphQLFormattedError } from "graphql";
import { pick, SESSION_HEADERS } from "./headers.js";
import { type Service, serverOptions } from "./service.js";

// Otherwise the gateway asks the metadata services of cloud providers where it runs, and reports to Apollo.
process.env.APOLLO_TELEMETRY_DISABLED = "true";

/** Empty while the gateway reads the subgraphs' schemas. */
interface Context {
  req?: IncomingMessage;
  res?: ServerResponse;
}

type Sending = GraphQLDataSourceProcessOptions<Context>;
type Receiving = Parameters<NonNullable<RemoteGraphQLDataSource<Context>["didReceiveResponse"]>>[0];
type Refusal = Parameters<RemoteGraphQLDataSource["errorFromResponse"]>[0];

/** A gateway passes no header on by itself. */
class SessionSource extends RemoteGraphQLDataSource<Context> {
  /** Node's own, whose headers have `getSetCookie`. */
  override fetcher = fetch;

  protected headersFor({ headers }: IncomingMessage): [string, string][] {
    return pick(headers, SESSION_HEADERS);
  }

  override willSendRequest({ request, context: { req } }: Sending): void {
    for (const [name, value] of req ? this.headersFor(req) : []) request.http?.headers.set(name, value);
  }
}

class KagibanSource extends SessionSource {
  protected override headersFor(req: IncomingMessage): [string, string][] {
    return [
      ...super.headersFor(req),
      ...pick(req.headers, ["accept-language", "user-agent", "kagiban-device"]),
      // Limits count by this. It replaces the client's own header, in which the client could write anything.
      ["x-forwarded-for", req.socket.remoteAddress ?? "0.0.0.0"],
    ];
  }

  /** A sign-in sets two cookies. They must stay two headers: `get("set-cookie")` would join them. */
  override didReceiveResponse({ response, context: { res } }: Receiving): Receiving["response"] {
    const headers = response.http?.headers;
    const cookies = headers instanceof Headers ? headers.getSetCookie() : [];
    for (const cookie of cookies) res?.appendHeader("set-cookie", cookie);
    return response;
  }

  /** A refusal such as `QUERY_TOO_COMPLEX` has a status of 400. The gateway would call it an internal error. */
  override async errorFromResponse(response: Refusal): Promise<GraphQLError> {
    const body = await this.parseBody(response);
    const [error] = (body as { errors?: GraphQLFormattedError[] }).errors ?? [];
    return new GraphQLError(error?.message ?? `HTTP ${response.status}`, { extensions: error?.extensions });
  }
}

export async function startGateway(
  port: number,
  urls: { kagiban: string; orders: string },
): Promise<Service> {
  const gateway = new ApolloGateway({
    supergraphSdl: new IntrospectAndCompose({
      subgraphs: Object.entries(urls).map(([name, url]) => ({ name, url })),
    }),
    buildService: ({ name, url }) => new (name === "kagiban" ? KagibanSource : SessionSource)({ url }),
  });
  const editor = ApolloServerPluginLandingPageLocalDefault({
    includeCookies: true,
    embed: { runTelemetry: false },
  });
  // Kagiban sees only POSTs, so it is for the gateway to refuse a GET that a stranger's link has caused.
  const server = new ApolloServer<Context>({ ...serverOptions(editor), gateway, csrfPrevention: true });
  const { url } = await startStandaloneServer(server, {
    listen: { host: "127.0.0.1", port },
    context: async ({ req, res }) => ({ req, res }),
  });
  return { url, stop: () => server.stop() };
}
