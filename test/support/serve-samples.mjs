// Starts one server of the built package, with the `options` of all the modules that the arguments name.

import { pathToFileURL } from "node:url";
import { startKagiban } from "kagiban";

function merge(name, ours, theirs) {
  if (ours === undefined) return theirs;
  if (name === "resolvers") return (database) => [...ours(database), ...theirs(database)];
  if (name === "plugins") return [...ours, ...theirs];
  if (["settings", "migrations", "mails"].includes(name)) return { ...ours, ...theirs };
  throw new Error(`Two samples give the option ${name}. Start a server for each.`);
}

const merged = {};
for (const path of process.argv.slice(2)) {
  const { options } = await import(pathToFileURL(path));
  if (!options) throw new Error(`${path} exports no options.`);
  for (const [name, value] of Object.entries(options)) merged[name] = merge(name, merged[name], value);
}
const kagiban = await startKagiban(merged);
console.log(`The samples are served at ${kagiban.url}`);
process.on("SIGTERM", () => kagiban.stop());
