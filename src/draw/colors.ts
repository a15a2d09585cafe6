// The hues are from Okabe and Ito's palette, which colour-blind readers can tell apart.
export const INK = "#1f2933";
export const MUTED = "#66727f";
export const FAINT = "#c3cad2";
export const BLUE = "#0072b2";
export const ORANGE = "#e69f00";
export const GREEN = "#009e73";
export const PURPLE = "#b0568f";
export const FAULT = "#d02b20";
export const SERIES_COLORS = [BLUE, ORANGE, GREEN, PURPLE, "#56b4e9", "#d55e00", INK, "#8a8a2a"];

/** Values as colours. */
export interface ColorScale {
  readonly domain: readonly [number, number];
  color(value: number): string;
}

const RISING = ["#f4f8fc", "#7db9de", "#0b4f86"];
const SIGNED = ["#0b4f86", "#7db9de", "#ffffff", "#f2a965", "#a63a0b"];

/** Light to dark from 0 up, or blue through white to brown where there are values below 0. */
export function colorScale(low: number, high: number): ColorScale {
  const reach = Math.max(-low, high) || 1;
  // A value that only rounding made negative does not call for the signed colours.
  const isSigned = low < -1e-9 * reach;
  const [start, stops] = isSigned ? [-reach, SIGNED] : [0, RISING];
  return {
    domain: [start, reach],
    color: (value) => blend(stops, Math.min(1, Math.max(0, (value - start) / (reach - start)))),
  };
}

export const WEIGHT_SHADES: ColorScale = {
  domain: [0, 1],
  color: (weight) => blend(["#fbf5f9", PURPLE], weight),
};

/** A phase in units of π. Positive numbers are orange and negative ones blue. */
export const PHASE_COLORS: ColorScale = {
  domain: [-1, 1],
  color: (phase) => blend([BLUE, PURPLE, ORANGE, GREEN, BLUE], (phase + 1) / 2),
};

function blend(stops: readonly string[], fraction: number): string {
  const place = fraction * (stops.length - 1);
  const left = Math.min(Math.floor(place), stops.length - 2);
  const channels = [1, 3, 5].map((at) => {
    const [from, to] = [left, left + 1].map((stop) => Number.parseInt(stops[stop].slice(at, at + 2), 16));
    return Math.round(from + (to - from) * (place - left));
  });
  return `#${channels.map((channel) => channel.toString(16).padStart(2, "0")).join("")}`;
}
