// Tables and inline styles, because many mail programs know little else. The style sheet adds only the dark
// colours. APP_COLOR never colours text, so every choice stays readable.

import type { Logo } from "../../base/settings/brand.js";
import type { Mail, MailContent } from "./mail.js";

export interface Letterhead {
  appName: string;
  /** As `#rrggbb`. */
  color: string;
  /** Of the attached logo, if there is one. */
  logoId: string | undefined;
}

/** Gmail and Outlook show no SVG. Gmail takes the transparency out of WebP, and classic Outlook shows none. */
export function isShownInMail({ mediaType }: Logo): boolean {
  return ["image/png", "image/jpeg", "image/gif"].includes(mediaType);
}

const TABLE = 'role="presentation" width="100%" cellpadding="0" cellspacing="0" border="0"';
const FONT =
  "font-family:-apple-system,'Segoe UI',Roboto,Arial,'Hiragino Sans',Meiryo,'Noto Sans CJK JP',sans-serif";
const WRAP = "overflow-wrap:anywhere;word-break:break-word;line-break:strict";

/** A whole paragraph, so that no text inside a sentence becomes a link. */
const LINK = /^https?:\/\/\S+$/;

const DARK_STYLES = `@media (prefers-color-scheme:dark){
.page{background:#0f1115!important}
.card{background:#1a1d24!important;color:#e8eaee!important}
.code{background:#2a2e38!important}
.foot{color:#a3a9b5!important}
}`;

export function toHtml(mail: Mail, letterhead: Letterhead): string {
  const { subject, languageTag = mail.language } = mail;
  return `<!doctype html>
<html lang="${languageTag}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="format-detection" content="telephone=no,date=no,address=no,email=no">
<title>${escapeHtml(subject)}</title>
<style>${DARK_STYLES}</style>
</head>
<body class="page" style="margin:0;background:#f3f4f6">
<table ${TABLE} lang="${languageTag}" class="page" style="background:#f3f4f6"><tr><td align="center" style="padding:24px 12px">
<!--[if mso]><table role="presentation" width="520"><tr><td><![endif]-->
<table ${TABLE} style="max-width:520px">
<tr><td class="card" align="left" style="padding:28px 28px 14px;border-top:4px solid ${letterhead.color};border-radius:4px 4px 10px 10px;background:#ffffff;color:#1b1f27;${FONT};font-size:16px;line-height:1.65;${WRAP}">
${heading(letterhead)}
${body(mail)}
</td></tr>
${footer(letterhead)}
</table>
<!--[if mso]></td></tr></table><![endif]-->
</td></tr></table>
</body>
</html>
`;
}

function heading({ appName, logoId }: Letterhead): string {
  const name = escapeHtml(appName);
  if (!logoId)
    return `<p style="margin:0 0 20px;font-size:20px;line-height:1.3;font-weight:bold">${name}</p>`;
  // A dark logo needs its white ground in dark mode too, where mail programs invert colours but not gradients.
  const ground = "padding:6px;border-radius:8px;background-image:linear-gradient(#fff,#fff);color:#1b1f27";
  return `<p style="margin:0 0 16px"><img src="cid:${escapeHtml(logoId)}" alt="${name}" height="40" style="display:block;height:40px;width:auto;max-width:220px;object-fit:contain;border:0;${ground}"></p>`;
}

function body({ paragraphs, second }: Mail): string {
  const parts = paragraphs.map(paragraph);
  if (!second) return parts.join("\n");
  const rest = parts.splice(second.firstParagraph);
  return [...parts, `<div lang="${second.languageTag}">`, ...rest, "</div>"].join("\n");
}

/** A logo may not spell the name. */
function footer({ appName, logoId }: Letterhead): string {
  if (!logoId) return "";
  return `<tr><td class="foot" align="center" style="padding:16px;color:#5b6270;${FONT};font-size:13px;${WRAP}">${escapeHtml(appName)}</td></tr>`;
}

/** A code stays one run of text, spaced only by its style, so that it can be copied and a phone finds it. */
function paragraph(part: MailContent["paragraphs"][number]): string {
  if (typeof part === "string") {
    const text = escapeHtml(part);
    const content = LINK.test(part) ? `<a href="${text}" style="color:inherit">${text}</a>` : text;
    return `<p style="margin:0 0 14px">${content}</p>`;
  }
  return `<p class="code" translate="no" style="margin:20px 0;padding:16px 8px;border-radius:8px;background:#f3f4f6;text-align:center;font-family:ui-monospace,Menlo,Consolas,monospace;font-size:30px;line-height:1.3;font-weight:bold;letter-spacing:5px"><span style="-webkit-user-select:all;user-select:all">${escapeHtml(part.code)}</span></p>`;
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
