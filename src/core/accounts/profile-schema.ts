import { Fault } from "../../base/input/fault.js";
import { parseProfile, readProfile } from "../../base/input/profile.js";

const MAX_FAULTS = 20;

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

type Verdict =
  { readonly value: unknown; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

/** The part of a Standard Schema (standardschema.dev) that Kagiban uses. */
export interface ProfileSchema {
  readonly "~standard": { readonly validate: (value: unknown) => Verdict | Promise<Verdict> };
}

/** For `acceptFields`: the JSON text to store, or a fault under each path, such as `profile.tags.0`. */
type ProfileFields = { profile: string | Fault };

/** No profile counts as `{}`. The schema may query the database, so do not call this inside a transaction. */
export async function checkProfile(
  given: unknown,
  schema: ProfileSchema | undefined,
): Promise<ProfileFields> {
  const profile = parseProfile(given ?? {});
  if (!schema || profile instanceof Fault) return { profile };
  const verdict = await schema["~standard"].validate(readProfile(profile));
  // The schema's output may be larger than its input, and may hold a date or `undefined`.
  if (!verdict.issues) return { profile: parseProfile(JSON.parse(JSON.stringify(verdict.value ?? {}))) };

  const issues = verdict.issues.length > 0 ? verdict.issues : [{ message: "This is not valid." }];
  const faults: Record<string, Fault> = {};
  for (const { message, path = [] } of issues.slice(0, MAX_FAULTS)) {
    const keys = path.map((step) => String(typeof step === "object" ? step.key : step));
    faults[["profile", ...keys].join(".")] ??= new Fault("INVALID_FORMAT", { en: message, ja: message });
  }
  return { profile, ...faults };
}
