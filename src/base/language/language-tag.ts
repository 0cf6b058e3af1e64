const TAG = /^([a-z]{2,3})(?:-([a-z]{4}))?(?:-([a-z]{2}|\d{3}))?(?:-[a-z\d]{1,8}){0,16}$/;

/**
 * The language, script and region of a BCP 47 tag, in their usual letter case: `zh-Hant-TW`.
 * Further subtags are dropped, because they could carry a stranger's words into a mail.
 */
export function parseLanguageTag(text: string): string | undefined {
  // Java and Android write ja_JP.
  const [, language, script, region] = TAG.exec(text.toLowerCase().replaceAll("_", "-")) ?? [];
  if (!language) return undefined;
  const titled = script?.replace(/^./, (first) => first.toUpperCase());
  return [language, titled, region?.toUpperCase()].filter(Boolean).join("-");
}
