import { dot } from "@observablehq/plot";
import { RegisterLayout } from "../devices/layout.js";
import { type PerNode, perNodeEntries } from "../graphs/coordinates.js";
import { type Point, unitDiskPairs } from "../graphs/geometry.js";
import { checkOptions, checkValue } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import {
  checkedLater,
  flag,
  list,
  matching,
  openObject,
  optional,
  positive,
  type Rule,
  share,
  text,
  withDefault,
} from "../input/rules.js";
import { Register } from "../program/register.js";
import { MappableRegister } from "../sequence/registers/mappable-register.js";
import { Register3D, Register as RegisterUm } from "../sequence/registers/register.js";
import {
  checkCount,
  checkValues,
  type DrawOptions,
  drawOptions,
  indicesOf,
  refuseKind,
} from "./arguments.js";
import { BLUE, colorScale, FAULT, GREEN, MUTED, WEIGHT_SHADES } from "./colors.js";
import { figure, type Panel, stack } from "./figure.js";
import { colorBar, legend } from "./legend.js";
import { typesetNumber } from "./markup.js";
import { segments } from "./plane.js";
import { typicalGap } from "./sites.js";
import { scenePanel } from "./views.js";

/** Dimensionless atoms, atoms in µm, or traps. */
export type DrawableRegister = Register | RegisterUm | Register3D | MappableRegister | RegisterLayout;

export interface DrawRegisterOptions extends DrawOptions {
  /** In the register's unit. Each atom gets a disc of half this radius, so discs overlap where atoms blockade. */
  readonly blockadeRadius?: number;
  /** Joins the atoms within `blockadeRadius` by lines. Default: in 3D, where discs would mislead, and then in their place. */
  readonly edges?: boolean;
  /** By id or in order, each a CSS name or a hex colour such as "#d55e00". Other atoms keep the usual one. */
  readonly colors?: PerNode<string>;
  /** Detuning weights from 0 to 1, by id or in order. They shade a square behind each atom. */
  readonly weights?: PerNode<number>;
  /** Rydberg occupations from 0 to 1, in the atoms' order. They colour the atoms. */
  readonly occupation?: ArrayLike<number>;
  /** Whether to draw the layout's empty traps. Default: true. */
  readonly traps?: boolean;
  /** Whether to write the ids. Default: where they fit. */
  readonly labels?: boolean;
  /** From a sequence or a `CompilationError`. Their atoms are ringed. */
  readonly violations?: readonly { readonly atoms?: readonly string[] }[];
}

const COLOR = matching(
  /^(#[\da-f]{3}|#[\da-f]{6}|[a-z]{3,20})$/i,
  'a CSS name or a hex colour, such as "#d55e00"',
);
const registerOptions = {
  ...drawOptions,
  blockadeRadius: optional(positive),
  edges: optional(flag),
  colors: optional(checkedLater<PerNode<string>>()),
  weights: optional(checkedLater<PerNode<number>>()),
  occupation: optional(checkedLater<ArrayLike<number>>()),
  traps: withDefault(flag, true),
  labels: optional(flag),
  violations: withDefault(list(openObject({ atoms: optional(list(text)) })), []),
};

/** A register in a plane or in space, dimensionless or in µm, or the traps of a layout. */
export function drawRegister(register: DrawableRegister, options: DrawRegisterOptions = {}): string {
  const checked = checkOptions(registerOptions, options, "drawRegister options");
  return figure("Atoms of a register", checked, [registerPanel(register, checked)]);
}

/** @internal */
export function registerPanel(
  register: DrawableRegister,
  options: DrawRegisterOptions & { readonly width: number; readonly maxHeight?: number },
): Panel {
  const { width, blockadeRadius, labels, maxHeight } = options;
  const { atoms, layout, unit } = contentOf(register);
  checkCount(atoms.size, "atoms or nodes");
  const [ids, points] = [[...atoms.keys()], [...atoms.values()]];
  const traps = options.traps === false ? [] : (layout?.coords ?? []);
  const occupation = options.occupation && checkValues(options.occupation, "The occupations", ids.length);
  const weights = byAtom(ids, options.weights, "weights", share)?.map((weight) => weight ?? 0);
  const colors = byAtom(ids, options.colors, "colors", COLOR);
  if (colors && occupation) refuse("Atoms take either colors or an occupation's shades.");
  if (options.edges && blockadeRadius === undefined) refuse("The option edges needs a blockadeRadius.");
  const isSpatial = new Set(points.map((point) => point[2] ?? 0)).size > 1;
  const pairs =
    blockadeRadius !== undefined && (options.edges ?? isSpatial)
      ? unitDiskPairs(points, blockadeRadius)
      : undefined;
  checkCount(pairs?.length ?? 0, "edges");
  const discRadius = blockadeRadius === undefined || (pairs && isSpatial) ? 0 : blockadeRadius / 2;
  const radiusText = `the blockade radius, ${typesetNumber(blockadeRadius ?? 0, 3)}${unit === "µm" ? " µm" : ""}`;
  const faults = new Set(options.violations?.flatMap(({ atoms: named = [] }) => named));
  const shades = colorScale(0, 1);
  const sites = ids.map((id, atom) => ({
    id,
    point: points[atom],
    fill: occupation ? shades.color(occupation[atom]) : (colors?.[atom] ?? BLUE),
    detail: `(${points[atom].map((value) => typesetNumber(value)).join(", ")})`,
    isAtFault: faults.has(id),
  }));
  const gap = typicalGap(points);
  const scene = scenePanel(
    {
      sites,
      others: traps,
      unit,
      labels,
      maxHeight,
      reach: Math.max(discRadius, Number.isFinite(gap) ? gap / 4 : 0),
      backdrop: (view, scale) => {
        const seen = points.map(view);
        const side = Math.min(22, Math.max(5, 0.44 * scale * typicalGap(seen)));
        return [
          discRadius > 0 ? dot(seen, { r: scale * discRadius, fill: GREEN, fillOpacity: 0.14 }) : null,
          pairs &&
            segments(
              pairs.map(([a, b]) => [seen[a], seen[b]]),
              { stroke: GREEN, strokeWidth: 1.6, ariaDescription: "blockade" },
            ),
          dot(traps.map(view), { r: 3, stroke: MUTED, strokeWidth: 0.8 }),
          weights &&
            dot(seen, { r: side, symbol: "square", fill: weights.map(WEIGHT_SHADES.color), filter: weights }),
        ];
      },
    },
    width,
  );
  const key = legend(
    [
      discRadius > 0 && { label: `discs overlap within ${radiusText}`, color: GREEN, shape: "area" },
      pairs && { label: `within ${radiusText}`, color: GREEN, shape: "line" },
      traps.length > ids.length && { label: "empty trap", color: MUTED, shape: "ring" },
      sites.some(({ isAtFault }) => isAtFault) && { label: "breaks a limit", color: FAULT, shape: "ring" },
    ],
    width,
  );
  return stack([
    scene,
    key,
    weights && colorBar(WEIGHT_SHADES, "Detuning weight (squares)", width),
    occupation && colorBar(shades, "Rydberg occupation", width),
  ]);
}

function contentOf(register: DrawableRegister): {
  atoms: ReadonlyMap<string, Point>;
  layout?: RegisterLayout;
  unit: string;
} {
  if (register instanceof Register) return { atoms: register.qubits, unit: "dimensionless" };
  if (register instanceof RegisterUm || register instanceof Register3D)
    return { atoms: register.qubits, layout: register.layout, unit: "µm" };
  // Without atoms, what a user needs is the number of each trap.
  const layout = register instanceof MappableRegister ? register.layout : register;
  if (!(layout instanceof RegisterLayout)) refuseKind("drawRegister", "a register or a layout", register);
  return { atoms: new Map(layout.coords.map((point, trap) => [String(trap), point])), unit: "µm" };
}

function byAtom<Value>(
  ids: readonly string[],
  given: PerNode<Value> | undefined,
  what: string,
  rule: Rule<Value>,
): (Value | undefined)[] | undefined {
  if (given === undefined) return undefined;
  const entries = perNodeEntries(given, what);
  if (Array.isArray(given) && given.length !== ids.length)
    refuse(`The ${what} must be ${ids.length} values, got ${given.length}.`);
  const places = Array.isArray(given)
    ? [...ids.keys()]
    : indicesOf(
        ids,
        entries.map(([id]) => id),
        what,
      );
  const values = ids.map((): Value | undefined => undefined);
  entries.forEach(([, value], k) => {
    values[places[k]] = checkValue(rule, value, `entry of ${what}`);
  });
  return values;
}
