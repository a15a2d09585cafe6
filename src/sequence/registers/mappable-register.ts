import { checkSiteCount } from "../../devices/coordinates.js";
import type { RegisterLayout } from "../../devices/layout.js";
import { type PerNode, perNodeEntries } from "../../graphs/coordinates.js";
import { type NodeId, nodeKey } from "../../graphs/node-id.js";
import type { JsonObject } from "../../input/json.js";
import { refuse } from "../../input/refuse.js";
import { showNames } from "../refusals.js";
import { NamedAtoms } from "./base-register.js";
import { trapAt } from "./detuning-map.js";
import { placeAtoms, type Register, type Register3D } from "./register.js";

/** Atom ids and a layout. Which trap each atom sits in is chosen when the sequence is built. */
export class MappableRegister extends NamedAtoms {
  readonly layout: RegisterLayout;

  /** `qubits` are the ids, or a count of atoms named q0, q1, … */
  constructor(layout: RegisterLayout, qubits: number | readonly NodeId[]) {
    if (typeof qubits === "number") checkSiteCount(qubits, "atoms");
    super(typeof qubits === "number" ? Array.from({ length: qubits }, (_, atom) => `q${atom}`) : qubits);
    if (this.qubitIds.length > layout.numberOfTraps) {
      refuse(`There are ${this.qubitIds.length} atoms for ${layout.numberOfTraps} traps.`);
    }
    this.layout = layout;
  }

  /** Puts the first few atoms, or all of them, in traps: `{ q0: 4, q1: 9 }`. A list gives the traps in order. */
  buildRegister(traps: PerNode<number>): Register | Register3D {
    const entries = perNodeEntries(traps, "traps");
    const chosen = new Map(
      entries.map(([id, trap], k) => [Array.isArray(traps) ? this.qubitIds[k] : nodeKey(id), trap]),
    );
    const ids = this.qubitIds.slice(0, entries.length);
    if (ids.length < entries.length || !ids.every((id) => chosen.has(id))) {
      refuse(
        `To place ${entries.length} atoms, give a trap to the first ${entries.length} of ${showNames(this.qubitIds)}.`,
      );
    }
    return placeAtoms(
      new Map(ids.map((id) => [id, trapAt(this.layout, chosen.get(id) as number)])),
      this.layout,
    );
  }

  /** The register's share of a sequence document. */
  toJSON(): JsonObject {
    return { register: this.qubitIds.map((qid) => ({ qid })), layout: this.layout.toJSON() };
  }
}
