import { createHash } from "node:crypto";
import type { Language, Translated } from "../../base/language/language.js";
import type { Settings } from "../../base/settings/settings.js";
import type { Answer } from "./exchange.js";
import { safetyHeaders } from "./headers.js";

const TITLE: Translated = { en: "You cannot open this page", ja: "このページは開けません" };
const OTHER_ACCOUNT: Translated = { en: "Use another account", ja: "別のアカウントを使う" };
const SIGN_IN: Translated = { en: "Sign in", ja: "サインイン" };

/** Inline, because `/gate` shows the page on the tool's host, where our files are not. */
const STYLE = `body{margin:0;font:1rem/1.7 system-ui,sans-serif}
main{max-width:30rem;margin:22vh auto 0;padding:0 1.5rem;overflow-wrap:anywhere}
h1{font-size:1.5rem;line-height:1.3}`;
const STYLE_HASH = createHash("sha256").update(STYLE).digest("base64");
const POLICY = `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; frame-ancestors 'none'`;

/** None repeats anything of the request, so none needs escaping. */
const OBSTACLES = {
  role: {
    en: "Your account lacks the role that this page needs. Ask an administrator.",
    ja: "このページに必要なロールがアカウントにありません。管理者にお問い合わせください。",
  },
  outage: {
    en: "Your sign-in cannot be checked at the moment. Please try again shortly.",
    ja: "現在サインイン状態を確認できません。しばらくしてからもう一度お試しください。",
  },
  visitOver: {
    en: "This sign-in has expired, or is done already. Go back to where you began it, and start again.",
    ja: "このサインインは期限切れか、すでに完了しています。元の画面に戻って、最初からやり直してください。",
  },
  secondFactor: {
    en: "Your account needs a second factor before you can open this page. Set it up, or sign in again with it.",
    ja: "このページを開くには2段階認証が必要です。設定するか、2段階認証でサインインし直してください。",
  },
  pagesOff: {
    en: "The sign-in page is off. The setting PAGES=true turns it on.",
    ja: "サインインページが無効です。設定 PAGES=true で有効になります。",
  },
  notForwarded: {
    en: "The proxy must send X-Forwarded-Proto, X-Forwarded-Host and X-Forwarded-Uri to /gate.",
    ja: "プロキシから /gate に X-Forwarded-Proto、X-Forwarded-Host、X-Forwarded-Uri を送る必要があります。",
  },
  otherDomain: {
    en: "The session cookie does not reach this host. Set COOKIE_DOMAIN to a domain that holds both this host and that of PUBLIC_URL.",
    ja: "このホストにはセッションのCookieが届きません。このホストと PUBLIC_URL のホストの両方を含むドメインを COOKIE_DOMAIN に設定してください。",
  },
  insecure: {
    en: "PUBLIC_URL is https, so the session cookie does not reach a page on http. Use https here too, and check the proxy's X-Forwarded-Proto.",
    ja: "PUBLIC_URL が https のため、http のページにはセッションのCookieが届きません。このページも https にして、プロキシの X-Forwarded-Proto を確認してください。",
  },
  twoCookies: {
    en: "Your browser sent two different session cookies, as it can after a change of COOKIE_DOMAIN. Delete this site's cookies, and try again.",
    ja: "ブラウザーから異なるセッションのCookieが2つ届きました（COOKIE_DOMAIN の変更後などに起こります）。このサイトのCookieを削除して、もう一度お試しください。",
  },
  notAllowed: {
    en: "The sign-in page may not send you back here. Add this page's origin to RETURN_URLS.",
    ja: "サインインページからこのページに戻ることが許可されていません。このページのオリジンを RETURN_URLS に追加してください。",
  },
} satisfies Record<string, Translated>;

export type Obstacle = keyof typeof OBSTACLES;

const STATUSES: Partial<Record<Obstacle, number>> = { outage: 503, visitOver: 400 };

/** Tells a person why they cannot go on. `onwardUrl` must be percent-encoded. */
export function obstaclePage(
  settings: Settings,
  obstacle: Obstacle,
  language: Language,
  onwardUrl?: string,
): Answer {
  const onward = obstacle === "role" ? OTHER_ACCOUNT : SIGN_IN;
  const link = onwardUrl ? `<p><a href="${onwardUrl}">${onward[language]}</a></p>` : "";
  const body = `<!doctype html><html lang="${language}"><meta charset="utf-8">
<meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<title>${TITLE[language]}</title><style>${STYLE}</style>
<main><h1>${TITLE[language]}</h1><p>${OBSTACLES[obstacle][language]}</p>${link}</main></html>`;
  const headers = ["content-type", "text/html; charset=utf-8", "cache-control", "no-store"];
  const status = STATUSES[obstacle] ?? 403;
  return { status, headers: [...headers, ...safetyHeaders(settings, POLICY)], body, hasOwnPolicy: true };
}
