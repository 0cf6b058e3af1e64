import { v7 as uuidv7 } from "uuid";
import { BadInputError } from "../../base/errors/api-errors.js";
import { acceptFields, Fault } from "../../base/input/fault.js";
import { parseKana, parseNames } from "../../base/input/name.js";
import { toStoredProfile } from "../../base/input/profile.js";
import { parseRoles } from "../../base/input/roles.js";
import type { Settings } from "../../base/settings/settings.js";
import { checkProfile, type ProfileSchema } from "../../core/accounts/profile-schema.js";
import type { User } from "../../core/accounts/users.js";
import type { Admission } from "../../core/admission/admission.js";
import { parseNewEmail } from "../../core/admission/signup-domains.js";
import type { Actor } from "../../core/service-keys/actor.js";
import type { CreateUserInput } from "./provisioning-types.js";

interface Parts {
  settings: Settings;
  admission: Admission;
  profileSchema?: ProfileSchema;
}

const TAKEN = new Fault("ALREADY_REGISTERED", {
  en: "This email address has an account already. userByEmail finds it.",
  ja: "このメールアドレスはすでに登録されています。userByEmail で検索できます。",
});

/**
 * Accounts that are made for their owners. The caller chooses neither a password nor an id: with a deleted user's
 * id and a mailbox of its own, it would become that user.
 */
export class Provisioning {
  constructor(private readonly parts: Parts) {}

  async create(actor: Actor, form: CreateUserInput): Promise<User> {
    const { settings, admission, profileSchema } = this.parts;
    const { roles, profile, ...person } = acceptFields({
      email: parseNewEmail(form.email, settings),
      ...parseNames(form),
      familyNameKana: parseKana(form.familyNameKana),
      firstNameKana: parseKana(form.firstNameKana),
      roles: parseRoles(form.roles ?? []),
      ...(await checkProfile(form.profile, profileSchema)),
    });
    const user = { id: uuidv7(), ...person, kagibanProfile: toStoredProfile(profile) };
    const created = await admission.provision(user, roles, actor);
    if (!created) throw new BadInputError([{ field: "email", ...TAKEN }]);
    return created;
  }
}
