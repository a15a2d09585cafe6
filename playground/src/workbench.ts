import { type Analysis, analyse } from "./analysis.js";
import { AtomEditor } from "./atom-editor.js";
import { byId, element, optionsOf, pictureIn } from "./dom.js";
import { driveForm } from "./drive-form.js";
import { bindForm } from "./form.js";
import { PROBLEM_NAMES } from "./problem.js";
import {
  atomName,
  MAX_ATOMS,
  type Playable,
  problemSchema,
  readSource,
  type Source,
  sourceText,
} from "./source.js";
import type { Step, Work } from "./state.js";
import type { Store } from "./store.js";
import { messageOf } from "./wording.js";

/** The editors of the source, and the verdict on it. */
export function startWorkbench(store: Store): void {
  const text = byId<HTMLTextAreaElement>("text");
  const [showDrive, showGraph] = ["drive-picture", "graph"].map(pictureIn);
  /** The atoms' editor and the drive's fields change this copy in place, and then hand the store a copy of it. */
  let draft: Playable;
  let handed: Source | undefined;
  const hand = (gesture: unknown): void => {
    handed = structuredClone(draft);
    store.edit(withSource(store.now, handed), gesture);
  };
  const atoms = new AtomEditor(byId("atoms"), (atom) => {
    // A moved atom has left its trap.
    if (draft.kind === "sequence") delete draft.document.layout;
    hand(atom);
  });

  store.watch(
    ({ now }) => [now.work.source],
    (source) => {
      if (source === handed) return;
      handed = undefined;
      for (const part of byId("editors").querySelectorAll<HTMLElement>("[data-for]"))
        part.hidden = !part.dataset.for?.split(" ").includes(source.kind);
      if (source.kind === "problem") {
        byId<HTMLDetailsElement>("as-text").open = true;
        return;
      }
      draft = structuredClone(source);
      atoms.load(draft.document.register, draft.kind === "program" ? "dimensionless" : "µm");
      byId("drive-form").replaceChildren(...driveForm(draft, () => hand(document.activeElement)));
    },
  );
  store.watch(
    ({ now }) => [analyse(now.work), now.work.source.kind],
    (analysis, kind) => {
      const [id, show] = kind === "problem" ? ["graph", showGraph] : ["drive-picture", showDrive];
      atoms.mark(analysis.atomsAtFault, analysis.blockadeRadius);
      if (analysis.picture || kind === "problem") show(analysis.picture ?? (() => ""));
      byId(id).classList.toggle("stale", !analysis.picture);
      byId("verdict").replaceChildren(...verdict(analysis));
    },
  );
  store.watch(
    ({ now }) => [now.work.source, now.work.typed],
    (source, typed) => {
      const shown = typed?.text ?? sourceText(source);
      if (text.value !== shown) text.value = shown;
      const fault = typed?.fault;
      byId("text-problem").textContent = fault ?? "";
      byId("discard-text").hidden = !fault;
      if (fault) byId<HTMLDetailsElement>("as-text").open = true;
      // Any other edit of the source would write over the text.
      for (const id of ["atom-editor", "drive-form", "problem-fields"]) byId(id).inert = Boolean(fault);
    },
  );

  text.addEventListener("input", () => store.edit(withText(store.now, text.value), text));
  byId("discard-text").addEventListener("click", () =>
    store.edit(withSource(store.now, store.now.work.source)),
  );
  for (const [id, change] of Object.entries({ "add-atom": addAtom, "remove-atom": removeAtom })) {
    byId(id).addEventListener("click", () => {
      const source = structuredClone(store.now.work.source) as Playable;
      change(source);
      store.edit(withSource(store.now, source));
    });
  }

  byId("kind").append(...optionsOf(Object.entries(PROBLEM_NAMES)));
  byId("format").append(
    ...optionsOf(problemSchema.shape.format.unwrap().options.map((name) => [name, name])),
  );
  bindForm(
    store,
    byId("problem-fields"),
    ({ work: { source } }) => (source.kind === "problem" ? source.document : undefined),
    (document, step) => withSource(step, { kind: "problem", document }),
  );
}

function withSource(
  { work: { name, settings } }: Step,
  source: Source,
  typed?: Work["typed"],
): Partial<Step> {
  return { work: { name, source, typed, settings }, own: undefined };
}

function withText(step: Step, text: string): Partial<Step> {
  const { source } = step.work;
  try {
    const read = readSource(text);
    if (read) return withSource(step, read, { text });
    if (source.kind === "problem")
      return withSource(step, { ...source, document: { ...source.document, text } });
    throw new Error('Expected a program, with "format: rydkit/program", or a Pulser sequence.');
  } catch (error) {
    return withSource(step, source, { text, fault: messageOf(error) });
  }
}

function addAtom({ document: { register } }: Playable): void {
  if (register.length >= MAX_ATOMS) return;
  const names = new Set(register.map(atomName));
  let id = register.length;
  while (names.has(String(id))) id++;
  const { x, ...rightmost } = register.reduce((best, atom) => (atom.x > best.x ? atom : best));
  register.push({ ...rightmost, id, x: x + 1 });
}

function removeAtom(source: Playable): void {
  const { register } = source.document;
  if (source.kind !== "program" || register.length === 1) return;
  const [removed] = register.splice(-1).map(atomName);
  for (const { weightedDetunings = [] } of [source.document.drive].flat()) {
    for (const { weights } of weightedDetunings) delete weights[removed];
  }
}

function verdict({ summary = "", problems, notes }: Analysis): HTMLElement[] {
  return [
    problems.length === 0
      ? element("p", { className: "fits" }, summary)
      : element("ul", { className: "problem" }, ...problems.map((problem) => element("li", {}, problem))),
    ...notes.map((note) => element("p", { className: "hint" }, note)),
  ];
}
