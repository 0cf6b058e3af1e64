import { LRUCache } from "lru-cache";
import { LANGUAGES, type Language } from "../../base/language/language.js";
import { parseLanguageTag } from "../../base/language/language-tag.js";

const MAX_CACHED_LENGTH = 200;

/** One entry of the header: `ja-JP;q=0.8`, or `*`. */
interface Preference {
  tag: string;
  language: string;
  quality: number;
}

/** Browsers send few different headers, and each at every request. */
const languagesByHeader = new LRUCache<string, Language>({ max: 200, memoMethod: negotiate });

/** The language that the client prefers among ours; English if it accepts neither. */
export function chooseLanguage(acceptLanguage: string | undefined): Language {
  if (!acceptLanguage || !/ja|\*/i.test(acceptLanguage)) return "en";
  return acceptLanguage.length > MAX_CACHED_LENGTH
    ? negotiate(acceptLanguage)
    : languagesByHeader.memo(acceptLanguage);
}

/** The valid tag that the client prefers among all languages. Of equal qualities the earlier wins. */
export function chooseLanguageTag(acceptLanguage = ""): string {
  let best: { tag: string; quality: number } = { tag: chooseLanguage(acceptLanguage), quality: 0 };
  for (const preference of acceptLanguage.toLowerCase().split(",").flatMap(parsePreference)) {
    const tag = parseLanguageTag(preference.tag);
    if (tag && preference.quality > best.quality) best = { tag, quality: preference.quality };
  }
  return best.tag;
}

/**
 * A language ranks as its best-placed variant. The `negotiator` package ranks it by its bare tag,
 * and so answers `ja-JP,en-US;q=0.9,ja;q=0.8` in English.
 */
function negotiate(acceptLanguage: string): Language {
  const preferences = acceptLanguage.toLowerCase().split(",").flatMap(parsePreference);
  const named = preferences.filter(({ language }) => language !== "*");
  const unnamed = LANGUAGES.find((ours) => !named.some(({ language }) => language === ours));
  const wildcards = preferences.filter(({ language }) => language === "*");

  let best: { language: Language; quality: number } = { language: "en", quality: 0 };
  // Of equal qualities the earlier wins, and a name before a wildcard.
  for (const { language, quality } of [...named, ...wildcards]) {
    const ours = language === "*" ? unnamed : LANGUAGES.find((candidate) => candidate === language);
    if (ours && quality > best.quality) best = { language: ours, quality };
  }
  return best.language;
}

function parsePreference(entry: string): Preference[] {
  const [tag = "", ...parameters] = entry.split(";").map((part) => part.trim());
  // Java and Android write ja_JP.
  const [language = "", variant] = tag.split(/[-_]/);
  const weight = parameters.find((parameter) => parameter.startsWith("q="))?.slice(2);
  const quality = weight ? Number.parseFloat(weight) || 0 : 1;
  // Refusing en-GB says nothing of other English.
  return variant && quality === 0 ? [] : [{ tag, language, quality }];
}
