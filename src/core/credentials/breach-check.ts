import type { Caller } from "../../base/caller.js";
import { BadInputError } from "../../base/errors/api-errors.js";
import { reasonOf } from "../../base/errors/startup-error.js";
import { Fault } from "../../base/input/fault.js";
import type { Logger } from "../../base/logging/logger.js";
import type { Settings } from "../../base/settings/settings.js";
import { isBreached } from "../../platform/passwords/range-service.js";
import type { Limiter } from "../limits/limiter.js";
import type { Limits } from "../limits/limits.js";

const BREACHED = new Fault("PASSWORD_COMMON", {
  en: "This password has appeared in a data breach. Choose another.",
  ja: "このパスワードは過去の漏えいデータに含まれています。別のパスワードにしてください。",
});

/** Checks new passwords at `PWNED_PASSWORDS_URL`, if that is set. */
export class BreachCheck {
  constructor(
    private readonly parts: { settings: Settings; logger: Logger; limits: Limits; limiter: Limiter },
  ) {}

  /** While the service is away it refuses nothing: the offline list has been checked already. */
  async requireUnknown(field: string, password: string, { network }: Caller): Promise<void> {
    const { settings, logger, limits, limiter } = this.parts;
    const url = settings.PWNED_PASSWORDS_URL;
    if (!url) return;
    const isKnown = (): Promise<boolean> =>
      isBreached(url, password).catch((error: unknown) => {
        logger.warn({ reason: reasonOf(error) }, "could not check a password at PWNED_PASSWORDS_URL");
        return false;
      });
    const accepted = await limiter.guess(
      limits.onBreachCheck(network),
      async () => !(await isKnown()) || undefined,
    );
    if (!accepted) throw new BadInputError([{ field, ...BREACHED }]);
  }
}
