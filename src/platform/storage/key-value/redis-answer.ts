import { UnavailableError } from "../../../base/errors/api-errors.js";
import { withDeadline } from "../deadline.js";

/** A request waits at most twice (its session, then its operation), and must be answered in 3 s. */
const COMMAND_TIMEOUT_MS = 1250;

/** Any failure of a command, or too long a wait for it, becomes `UnavailableError`. */
export async function answerTo<Reply>(command: Promise<Reply>): Promise<Reply> {
  try {
    return await withDeadline(command, COMMAND_TIMEOUT_MS);
  } catch (error) {
    throw new UnavailableError("key-value store", error);
  }
}
