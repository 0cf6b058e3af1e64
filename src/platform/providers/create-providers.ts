import type { ProviderSettings } from "../../base/settings/providers.js";
import type { Settings } from "../../base/settings/settings.js";
import { publicUrlOf } from "../../base/urls.js";
import { OpenIdProvider, type Preset } from "./openid-provider.js";
import { apple } from "./presets/apple.js";
import { generic } from "./presets/generic.js";
import { github } from "./presets/github.js";
import { google } from "./presets/google.js";
import { line } from "./presets/line.js";
import { microsoft } from "./presets/microsoft.js";
import { yahoo } from "./presets/yahoo.js";
import type { Provider } from "./provider.js";

type OpenIdKind = Exclude<ProviderSettings["kind"], "github">;

const PRESETS: { [Kind in OpenIdKind]: (settings: ProviderSettings<Kind>) => Preset } = {
  apple,
  generic,
  google,
  line,
  microsoft,
  yahoo,
};

/** In the order of `PROVIDERS`. Nobody is contacted, and openid-client is not loaded, until one is used. */
export function createProviders(
  settings: Pick<Settings, "PROVIDERS" | "PUBLIC_URL" | "basePath">,
): Provider[] {
  return settings.PROVIDERS.map((each) => {
    const callbackUrl = publicUrlOf(settings, `/providers/${each.name}/callback`);
    if (each.kind === "github") return github(each, callbackUrl);
    const preset = presetOf(each.kind, each);
    return new OpenIdProvider(each.name, each.LABEL ?? preset.label, callbackUrl, each.CLIENT_ID, preset);
  });
}

const presetOf = <Kind extends OpenIdKind>(kind: Kind, settings: ProviderSettings<Kind>): Preset =>
  PRESETS[kind](settings);
