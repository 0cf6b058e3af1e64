import type { Command } from "commander";

export function addSchema(program: Command): void {
  program
    .command("schema")
    .description("print the GraphQL schema; it needs no settings, stores or keys")
    .option("--subgraph", "as a subgraph of Apollo Federation 2, for composition")
    .addHelpText("after", "\nExample:\n  kagiban schema --subgraph > kagiban.graphql")
    .action(async ({ subgraph }: { subgraph?: boolean }) => {
      const { printKagibanSchema } = await import("../app/print-schema.js");
      console.log(await printKagibanSchema({}, { subgraph }));
    });
}
