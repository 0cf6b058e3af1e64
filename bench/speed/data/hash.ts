import { hash } from "@node-rs/argon2";
import { PASSWORD } from "./population.js";

/** Argon2id, with Kagiban's default parameters. */
export function hashPassword(): Promise<string> {
  return hash(PASSWORD, { memoryCost: 19_456, timeCost: 2, parallelism: 1 });
}
