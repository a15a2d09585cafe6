import { RydkitError } from "../errors.js";
import { importAtRunTime, missingPackage } from "../input/optional-package.js";
import { checkOptions, checkValue } from "../input/options.js";
import { between, matching, withDefault } from "../input/rules.js";

export interface PngOptions {
  /** Pixels for each of the picture's own, from 0.25 to 16. Default: 2. */
  readonly scale?: number;
}

const pngOptions = { scale: withDefault(between(0.25, 16), 2) };
const RESVG = "@resvg/resvg-js";
const MAX_PIXELS = 2 ** 27;
const PROBE =
  '<svg xmlns="http://www.w3.org/2000/svg" width="20" height="20"><text y="15" font-family="sans-serif">M</text></svg>';

/** Renders a picture of `rydkit/draw` with the system's fonts. */
export async function svgToPng(svg: string, options: PngOptions = {}): Promise<Uint8Array> {
  const { scale } = checkOptions(pngOptions, options, "svgToPng options");
  checkValue(matching(/<svg/, "an <svg> element"), svg, "SVG text");
  const { Resvg } = await importAtRunTime<typeof import("@resvg/resvg-js")>(RESVG).catch((cause) =>
    Promise.reject(
      missingPackage("SVG needs nothing more, but a PNG needs the native package", RESVG, cause),
    ),
  );
  // Without a font, resvg would leave out every label and say nothing.
  if (!new Resvg(PROBE).render().pixels.some(Boolean)) {
    const message =
      "A PNG needs a font, and this system has none. Install one (fonts-dejavu-core on Debian), or write SVG.";
    throw new RydkitError("unsupported", message);
  }
  const renderer = new Resvg(svg, { fitTo: { mode: "zoom", value: scale } });
  const pixels = Math.round(renderer.width * renderer.height * scale ** 2);
  if (pixels > MAX_PIXELS) {
    const message = `The PNG would have ${pixels} pixels; the limit is ${MAX_PIXELS}. Lower its scale or width, or write SVG.`;
    throw new RydkitError("limit-exceeded", message, { pixels, limit: MAX_PIXELS });
  }
  return renderer.render().asPng();
}
