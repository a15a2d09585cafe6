import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import type { DataGraph } from "./data-graph.js";

/** What a graph's attributes `offset` and `vartype` say about the cost that its weights state. */
export interface Objective {
  /** Added to every value. */
  readonly offset: number;
  /** Whether the variables are ±1. Node weights are then the fields h, and edge weights the couplings J. */
  readonly isSpin: boolean;
}

export function objectiveOf(graph: DataGraph | undefined): Objective {
  const { offset = 0, vartype = "BINARY" }: Record<string, unknown> = graph?.getAttributes() ?? {};
  if (typeof offset !== "number" || !Number.isFinite(offset)) {
    const message = `The graph's offset must be a finite number, got ${showValue(offset)}.`;
    refuse(message, { offset });
  }
  if (typeof vartype !== "string" || !/^(spin|binary)$/i.test(vartype)) {
    const message = `The graph's vartype must be "BINARY" or "SPIN", got ${showValue(vartype)}.`;
    refuse(message, { vartype });
  }
  return { offset, isSpin: vartype.toUpperCase() === "SPIN" };
}
