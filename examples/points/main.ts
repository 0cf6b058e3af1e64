import { startKagiban } from "kagiban";
import { options } from "./options.js";

const kagiban = await startKagiban(options);

for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => void kagiban.stop());
