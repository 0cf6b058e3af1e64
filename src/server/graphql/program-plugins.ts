import type { ApolloServerPlugin, GraphQLServerListener } from "@apollo/server";
import type { Context } from "../../api/context.js";
import type { Logger } from "../../base/logging/logger.js";

/** Whatever context it is typed for. */
export type ProgramPlugin = ApolloServerPlugin<never>;

/**
 * Makes a program's plugin fit for our Apollo Servers, of which each language has one. The plugin is
 * started and stopped with the first only. It gets our logger, because Apollo's is silent.
 *
 * The result lacks the marks of Apollo's built-in plugins, which would clash with our disabled ones.
 */
export function adoptPlugin(given: ProgramPlugin, logger: Logger): ApolloServerPlugin<Context> {
  const plugin = given as ApolloServerPlugin<Context>;
  let first: GraphQLServerListener | undefined;
  return {
    async serverWillStart(server) {
      if (first) return { renderLandingPage: first.renderLandingPage?.bind(first) };
      first = (await plugin.serverWillStart?.({ ...server, logger })) ?? {};
      return first;
    },
    requestDidStart: async (request) => plugin.requestDidStart?.(Object.assign(request, { logger })),
    startupDidFail: plugin.startupDidFail?.bind(plugin),
    contextCreationDidFail: plugin.contextCreationDidFail?.bind(plugin),
    invalidRequestWasReceived: plugin.invalidRequestWasReceived?.bind(plugin),
    unexpectedErrorProcessingRequest: plugin.unexpectedErrorProcessingRequest?.bind(plugin),
  };
}
