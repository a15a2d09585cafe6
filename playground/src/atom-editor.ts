import { shortenApart } from "../../src/draw/markup.js";
import { svgElement } from "./dom.js";
import { type Atom, atomName } from "./source.js";

const ARROWS: Readonly<Record<string, readonly number[]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
const EDGE_PX = 16;
const MAX_NAME_LENGTH = 12;

/** Atoms that the pointer and the arrow keys move. It changes the atoms that it was given, and then tells `onMove`. */
export class AtomEditor {
  readonly #svg: SVGSVGElement;
  readonly #onMove: (atom: Atom) => void;
  readonly #backdrop = svgElement("g", { "aria-hidden": "true" });
  #atoms: readonly Atom[] = [];
  #handles: SVGElement[] = [];
  #unit = "";
  /** A round length near the distance between neighbours. */
  #spacing = 1;
  #view = { x: 0, y: 0, scale: 1, width: 0, height: 0 };
  #faults: ReadonlySet<string> = new Set();
  #blockadeRadius = 0;

  constructor(svg: SVGSVGElement, onMove: (atom: Atom) => void) {
    this.#svg = svg;
    this.#onMove = onMove;
    new ResizeObserver(() => this.#fit()).observe(svg);
  }

  load(atoms: readonly Atom[], unit: "µm" | "dimensionless"): void {
    this.#atoms = atoms;
    this.#unit = unit;
    this.#spacing = unit === "µm" ? 5 : 1;
    const focused = this.#handles.indexOf(document.activeElement as SVGElement);
    const labels = shortenApart(atoms.map(atomName), MAX_NAME_LENGTH);
    this.#handles = atoms.map((atom, index) => this.#handle(atom, labels[index]));
    this.#svg.replaceChildren(this.#backdrop, ...this.#handles);
    this.#handles[focused]?.focus();
    this.#fit();
  }

  mark(faults: ReadonlySet<string>, blockadeRadius = 0): void {
    this.#faults = faults;
    this.#blockadeRadius = blockadeRadius;
    this.#paint();
  }

  #handle(atom: Atom, label: string): SVGElement {
    const handle = svgElement(
      "g",
      { class: "atom", tabindex: 0, role: "img", "aria-roledescription": "movable atom" },
      svgElement("circle", { class: "grip", r: 16 }),
      svgElement("circle", { class: "body" }),
      svgElement("text", {}, label),
      svgElement("title", {}, atomName(atom)),
    );
    handle.addEventListener("pointerdown", ({ pointerId }) => handle.setPointerCapture(pointerId));
    handle.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
      if (!handle.hasPointerCapture(pointerId)) return;
      const { left, top } = this.#svg.getBoundingClientRect();
      const { x, y, scale, width, height } = this.#view;
      const inside = (pixels: number, size: number) => Math.max(0, Math.min(size, pixels)) - size / 2;
      this.#move(atom, x + inside(clientX - left, width) / scale, y - inside(clientY - top, height) / scale);
    });
    handle.addEventListener("pointerup", () => this.#keepInView(atom));
    handle.addEventListener("keydown", (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow) return;
      event.preventDefault();
      const step = this.#spacing * (event.shiftKey ? 0.5 : 0.05);
      this.#move(atom, atom.x + arrow[0] * step, atom.y + arrow[1] * step);
      this.#keepInView(atom);
    });
    return handle;
  }

  #move(atom: Atom, x: number, y: number): void {
    if (x !== atom.x) atom.x = Number(x.toFixed(2));
    if (y !== atom.y) atom.y = Number(y.toFixed(2));
    this.#paint();
    this.#onMove(atom);
  }

  #keepInView(atom: Atom): void {
    const [x, y] = this.#pixels(atom);
    if (Math.min(x, y, this.#view.width - x, this.#view.height - y) < EDGE_PX) this.#fit();
  }

  #fit(): void {
    const { clientWidth: width, clientHeight: height } = this.#svg;
    if (width === 0 || this.#atoms.length === 0) return;
    const [across, up] = (["x", "y"] as const).map((axis) => {
      const values = this.#atoms.map((atom) => atom[axis]);
      const [low, high] = [Math.min(...values), Math.max(...values)];
      return { middle: (low + high) / 2, span: 1.1 * (high - low) + 2 * this.#spacing };
    });
    this.#view = {
      x: across.middle,
      y: up.middle,
      scale: Math.min(width / across.span, height / up.span),
      width,
      height,
    };
    this.#paint();
  }

  #pixels(point: { x: number; y: number }): [number, number] {
    const { x, y, scale, width, height } = this.#view;
    return [width / 2 + (point.x - x) * scale, height / 2 - (point.y - y) * scale];
  }

  #paint(): void {
    const { scale, width } = this.#view;
    if (width === 0) return;
    const radius = Math.max(4, Math.min(10, 0.2 * this.#spacing * scale));
    const discs = this.#atoms.map((atom, index) => {
      const [cx, cy] = this.#pixels(atom);
      const handle = this.#handles[index];
      const isAtFault = this.#faults.has(atomName(atom));
      const place = [atom.x, atom.y].map((value) => Number(value.toFixed(2))).join(", ");
      handle.setAttribute("transform", `translate(${cx},${cy})`);
      handle.setAttribute(
        "aria-label",
        `Atom ${atomName(atom)} at ${place}${isAtFault ? ", breaks a limit" : ""}`,
      );
      handle.classList.toggle("at-fault", isAtFault);
      handle.children[1].setAttribute("r", String(radius));
      handle.children[2].setAttribute("y", String(-radius - 4));
      return svgElement("circle", { class: "blockade", cx, cy, r: (scale * this.#blockadeRadius) / 2 });
    });
    this.#backdrop.replaceChildren(...this.#grid(), ...discs);
  }

  #grid(): SVGElement[] {
    const { scale, width, height } = this.#view;
    const step = this.#spacing * 2 ** Math.max(0, Math.ceil(Math.log2(24 / (this.#spacing * scale))));
    const pitch = step * scale;
    const [originX, originY] = this.#pixels({ x: 0, y: 0 });
    const lines = (origin: number, size: number) =>
      Array.from({ length: Math.ceil(size / pitch) + 2 }, (_, line) => (origin % pitch) + line * pitch);
    const d = [
      ...lines(originX, width).map((x) => `M${x},0V${height}`),
      ...lines(originY, height).map((y) => `M0,${y}H${width}`),
    ];
    const isSpatial = this.#atoms.some(({ z }) => z);
    return [
      svgElement("path", { class: "grid-line", d: d.join("") }),
      svgElement(
        "text",
        { x: 8, y: height - 8 },
        `Grid: ${step} (${this.#unit})${isSpatial ? ", seen from above" : ""}`,
      ),
    ];
  }
}
