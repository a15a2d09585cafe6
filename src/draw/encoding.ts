import { unitDiskPairs } from "../graphs/geometry.js";
import { checkOptions } from "../input/options.js";
import type { EncodedAtom, Encoding } from "../solvers/encoding.js";
import { checkCount, type DrawOptions, drawOptions, refuseKind } from "./arguments.js";
import { MUTED, ORANGE, PURPLE } from "./colors.js";
import { figure } from "./figure.js";
import { NODE_FILL } from "./graph.js";
import { legend } from "./legend.js";
import { typesetNumber } from "./markup.js";
import { segments } from "./plane.js";
import { scenePanel } from "./views.js";

const ROLES: Record<EncodedAtom["role"], { label: string; color: string }> = {
  variable: { label: "variables", color: ORANGE },
  copy: { label: "copies", color: "#f6dca3" },
  wire: { label: "wires", color: NODE_FILL },
  crossing: { label: "crossings", color: PURPLE },
};

/** An encoding's atoms, coloured by their roles, and the edges within its blockade radius. It takes its JSON too. */
export function drawEncoding(
  encoding: Pick<Encoding, "atoms" | "blockadeRadiusUm">,
  options: DrawOptions = {},
): string {
  const checked = checkOptions(drawOptions, options, "drawEncoding options");
  if (
    !encoding?.atoms?.every?.((atom) => Object.hasOwn(ROLES, atom?.role)) ||
    !(encoding.blockadeRadiusUm > 0)
  )
    refuseKind("drawEncoding", "an Encoding", encoding);
  const { atoms, blockadeRadiusUm } = encoding;
  checkCount(atoms.length, "atoms or nodes");
  const points = atoms.map(({ x, y }) => [x, y]);
  const edges = unitDiskPairs(points, blockadeRadiusUm);
  const sites = atoms.map(({ id, role, weight }, a) => ({
    id,
    label: role === "variable" ? id : "",
    point: points[a],
    fill: ROLES[role].color,
    detail: `weight ${typesetNumber(weight)}`,
  }));
  const scene = scenePanel(
    {
      sites,
      unit: "µm",
      backdrop: (view) =>
        segments(
          edges.map(([a, b]) => [view(points[a]), view(points[b])]),
          { stroke: MUTED, strokeWidth: 1.3 },
        ),
    },
    checked.width,
  );
  const entries = Object.entries(ROLES).map(([role, { label, color }]) => {
    const count = atoms.filter((atom) => atom.role === role).length;
    return count > 0 && { label: `${label} (${count})`, color, shape: "dot" as const };
  });
  const blockade = {
    label: `within ${typesetNumber(blockadeRadiusUm, 3)} µm`,
    color: MUTED,
    shape: "line" as const,
  };
  return figure(`An encoding in ${atoms.length} atoms`, checked, [
    scene,
    legend([...entries, blockade], checked.width),
  ]);
}
