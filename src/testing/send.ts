import { type DocumentNode, type GraphQLFormattedError, print } from "graphql";

/** Text, or a document. One that GraphQL Code Generator has made brings the types of its data and variables. */
type Operation<Data, Variables> = string | (DocumentNode & { __apiType?: (variables: Variables) => Data });

/** Resolves to the body of the response, also if that has errors. */
export type Send = <Data = Record<string, unknown>, Variables = Record<string, unknown>>(
  operation: Operation<Data, Variables>,
  variables?: NoInfer<Variables>,
  headers?: Record<string, string>,
) => Promise<{ data?: Data | null; errors?: GraphQLFormattedError[] }>;

export function createSend(url: string, accessToken?: string): Send {
  return async (operation, variables, given) => {
    const headers = new Headers(given);
    headers.set("content-type", "application/json");
    if (accessToken) headers.set("authorization", `Bearer ${accessToken}`);
    const query = typeof operation === "string" ? operation : print(operation);
    const response = await fetch(url, {
      method: "POST",
      headers,
      body: JSON.stringify({ query, variables }),
    });
    return JSON.parse(await response.text());
  };
}
