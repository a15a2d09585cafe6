import { dot, ruleX, ruleY } from "@observablehq/plot";
import { checkOptions, checkValue } from "../input/options.js";
import { list, number, object, openObject } from "../input/rules.js";
import type { RationalModel } from "../physics/receiver/rational-fit.js";
import { type DrawOptions, drawOptions, extent, LIMITS } from "./arguments.js";
import { BLUE, FAINT, ORANGE } from "./colors.js";
import { caption, chart, figure, xAxis, yAxis } from "./figure.js";
import { typesetNumber } from "./markup.js";

const roots = list(object({ re: number(), im: number() }), 0, LIMITS.points);
const MAX_TICKS = 4;

/** The roots of `Receiver.polesAndZeros` in the s-plane. Both axes are logarithmic away from 0. */
export function drawPolesAndZeros(
  model: Pick<RationalModel, "poles" | "zeros">,
  options: DrawOptions = {},
): string {
  const checked = checkOptions(drawOptions, options, "drawPolesAndZeros options");
  const { width } = checked;
  const given = checkValue(openObject({ poles: roots, zeros: roots }), model, "poles and zeros");
  const [poles, zeros] = [given.poles, given.zeros].map((some) =>
    some.map(({ re, im }) => [1e-6 * re, 1e-6 * im]),
  );
  const sizes = [...poles, ...zeros].map(([re, im]) => Math.hypot(re, im)).filter((size) => size > 0);
  const [first, last] = sizes.length > 0 ? extent(sizes).map((size) => Math.floor(Math.log10(size))) : [0, 0];
  const stride = Math.ceil((last - first + 1) / (width < 480 ? MAX_TICKS - 1 : MAX_TICKS));
  const reach = 10 ** (last + 1);
  const decades = Array.from(
    { length: Math.ceil((last - first + 1) / stride) },
    (_, k) => 10 ** (last + 1 - k * stride),
  );
  const scale = {
    type: "symlog",
    constant: 10 ** first / 4,
    ticks: [0, ...decades.flatMap((size) => [-size, size])],
    tickFormat: (tick: number) =>
      Math.abs(tick) < 1e4
        ? typesetNumber(tick)
        : `${tick < 0 ? "−" : ""}1e${Math.round(Math.log10(Math.abs(tick)))}`,
    grid: true,
    inset: 8,
  } as const;
  const right = [...poles, ...zeros].some(([re]) => re > 10 ** first) ? reach : 10 ** first;
  const mark = (name: string) => ({
    r: 5,
    strokeWidth: 1.8,
    ariaDescription: name,
    title: ([re, im]: number[]) =>
      `${name} at ${typesetNumber(re)} ${im < 0 ? "−" : "+"} ${typesetNumber(Math.abs(im))}i`,
  });
  return figure("Poles and zeros", checked, [
    chart({
      width,
      height: Math.min(width, 420),
      x: {
        ...xAxis("Re s (rad/µs)", [-reach, right]),
        ...scale,
        ticks: scale.ticks.filter((tick) => tick <= right),
      },
      y: { ...yAxis("Im s (rad/µs)", [-reach, reach]), ...scale },
      marks: [
        ruleX([0], { stroke: FAINT, strokeWidth: 2 }),
        ruleY([0], { stroke: FAINT, strokeWidth: 2 }),
        dot(zeros, { ...mark("zero"), stroke: ORANGE }),
        dot(poles, { ...mark("pole"), stroke: BLUE, symbol: "times" }),
      ],
    }),
    caption(
      `Crosses are poles (${poles.length}) and rings zeros (${zeros.length}). The axes are logarithmic away from 0.`,
      width,
    ),
  ]);
}
