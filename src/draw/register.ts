import { dot } from "@observablehq/plot";
import { RegisterLayout } from "../devices/layout.js";
import { type PerNode, perNodeEntries } from "../graphs/coordinates.js";
import type { Point } from "../graphs/geometry.js";
import { checkOptions, checkValue } from "../input/options.js";
import {
  checkedLater,
  flag,
  list,
  openObject,
  optional,
  positive,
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
import { typicalGap } from "./sites.js";
import { scenePanel } from "./views.js";

/** Dimensionless atoms, atoms in µm, or traps. */
export type DrawableRegister = Register | RegisterUm | Register3D | MappableRegister | RegisterLayout;

export interface DrawRegisterOptions extends DrawOptions {
  /** In the register's unit. Each atom gets a disc of half this radius, so discs overlap where atoms blockade. */
  readonly blockadeRadius?: number;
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

const registerOptions = {
  ...drawOptions,
  blockadeRadius: optional(positive),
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
  const weights = weightsOf(ids, options.weights);
  const faults = new Set(options.violations?.flatMap(({ atoms: named = [] }) => named));
  const shades = colorScale(0, 1);
  const sites = ids.map((id, atom) => ({
    id,
    point: points[atom],
    fill: occupation ? shades.color(occupation[atom]) : BLUE,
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
      reach: Math.max((blockadeRadius ?? 0) / 2, Number.isFinite(gap) ? gap / 4 : 0),
      backdrop: (view, scale) => {
        const seen = points.map(view);
        const side = Math.min(22, Math.max(5, 0.44 * scale * typicalGap(seen)));
        return [
          blockadeRadius === undefined
            ? null
            : dot(seen, { r: (scale * blockadeRadius) / 2, fill: GREEN, fillOpacity: 0.14 }),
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
      blockadeRadius !== undefined && {
        label: `discs overlap within the blockade radius, ${typesetNumber(blockadeRadius, 3)}${unit === "µm" ? " µm" : ""}`,
        color: GREEN,
        shape: "area",
      },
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

function weightsOf(ids: readonly string[], given: PerNode<number> | undefined): number[] | undefined {
  if (given === undefined) return undefined;
  const entries = perNodeEntries(given, "weights");
  const places = Array.isArray(given)
    ? checkValues(given, "The weights", ids.length).map((_, atom) => atom)
    : indicesOf(
        ids,
        entries.map(([id]) => id),
        "weights",
      );
  const weights = ids.map(() => 0);
  entries.forEach(([, weight], k) => {
    weights[places[k]] = checkValue(share, weight, "detuning weight");
  });
  return weights;
}
