import { RydkitError } from "../errors.js";
import { FAULT, INK, MUTED } from "./colors.js";
import { escapeText } from "./markup.js";

export interface Section {
  readonly heading: string;
  /** A fact without a value is left out. */
  readonly facts?: Readonly<Record<string, string | number | undefined>>;
  readonly warnings?: readonly string[];
  /** One of this folder's functions. Everything else is escaped. */
  readonly draw?: (size: { readonly width: number }) => string;
}

/** Text shrinks with its picture, and the page has no script to draw again. So it holds each at two widths. */
const WIDTHS = { wide: 640, narrow: 340 };

const STYLE = `
body { max-width: 1340px; margin: 0 auto; padding: 16px; font: 15px/1.45 system-ui, sans-serif; color: ${INK}; background: white; overflow-wrap: anywhere; }
main { columns: 2 560px; column-gap: 32px; }
section { break-inside: avoid; padding-bottom: 16px; }
h2 { margin: 0 0 8px; font-size: 1.1rem; border-bottom: 1px solid #cfd6dd; }
dl { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: 2px 16px; }
dt { color: ${MUTED}; overflow-wrap: normal; }
dd { margin: 0; white-space: pre-line; }
.warning { color: ${FAULT}; }
svg { display: block; max-width: 100%; height: auto; }
.narrow { display: none; }
@media screen and (max-width: 620px) { .wide { display: none; } .narrow { display: block; } }`;

/** An HTML page that needs no other file, and whose policy lets it load and run nothing. */
export function page(title: string, sections: readonly Section[]): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${escapeText(title)}</title>
<style>${STYLE}
</style>
</head>
<body>
<h1>${escapeText(title)}</h1>
<main>
${sections.map(sectionMarkup).join("\n")}
</main>
</body>
</html>
`;
}

function sectionMarkup({ heading, facts = {}, warnings = [], draw }: Section): string {
  const rows = Object.entries(facts)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `<dt>${escapeText(name)}</dt><dd>${escapeText(String(value))}</dd>`);
  return [
    `<section><h2>${escapeText(heading)}</h2>`,
    rows.length > 0 ? `<dl>${rows.join("")}</dl>` : "",
    ...warnings.map(warningMarkup),
    draw ? pictureMarkup(draw) : "",
    "</section>",
  ].join("");
}

function warningMarkup(warning: string): string {
  return `<p class="warning">${escapeText(warning)}</p>`;
}

/** A picture that cannot be drawn says why, and does not cost the run its report. */
function pictureMarkup(draw: NonNullable<Section["draw"]>): string {
  try {
    return Object.entries(WIDTHS)
      .map(([name, width]) => `<div class="${name}">${draw({ width })}</div>`)
      .join("");
  } catch (error) {
    if (!(error instanceof RydkitError)) throw error;
    return warningMarkup(error.message);
  }
}
