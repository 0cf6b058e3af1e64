import type { ApolloServerPlugin } from "@apollo/server";
import {
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from "@apollo/server/plugin/disabled";

export interface Service {
  url: string;
  stop(): Promise<void>;
}

/** For both Apollo Servers. They report nothing to Apollo, even if the shell has an `APOLLO_KEY`. */
export function serverOptions(...plugins: ApolloServerPlugin[]) {
  return {
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    plugins: [
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ...plugins,
    ],
  };
}
