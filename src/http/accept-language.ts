import Negotiator from "negotiator";
import { LANGUAGES, type Language } from "../language/language.js";

/** The language that the client prefers among ours; English if it names neither. */
export function chooseLanguage(acceptLanguage: string | undefined): Language {
  if (!acceptLanguage || !/ja/i.test(acceptLanguage)) return "en";
  // Java and Android write ja_JP.
  const headers = { "accept-language": acceptLanguage.replaceAll("_", "-") };
  return new Negotiator({ headers }).language([...LANGUAGES]) === "ja" ? "ja" : "en";
}
