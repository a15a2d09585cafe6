import { Results, Sequence, type SolutionDocument } from "rydkit";
import { tidyCsv } from "rydkit/analysis";
import {
  drawEncoding,
  drawGraph,
  drawHistogram,
  drawObservable,
  drawRegister,
  resultsReport,
} from "rydkit/draw";
import { BitstringTable, type Row } from "./bitstring-table.js";
import { byId, element, optionsOf, pictureIn, say } from "./dom.js";
import { download } from "./files.js";
import { PROBLEM_NAMES, readProblemText } from "./problem.js";
import { reportOptions } from "./settings.js";
import { type Problem, sequenceSource } from "./source.js";
import { isRunOf, opening, type Run, type Work } from "./state.js";
import type { Store } from "./store.js";
import { counted, forThePage } from "./wording.js";

type Emulated = Extract<Run["outcome"], { results: string }>;
type Solved = Exclude<Run["outcome"], Emulated>;

/** What a run and a solution both show. */
interface Shown {
  readonly summary: string;
  readonly warnings: readonly string[];
  readonly ids: readonly string[];
  readonly meaningOfOne: string;
  readonly rows: readonly Row[];
  readonly histogram: (size: { width: number }) => string;
  readonly files: Record<"json" | "csv" | "html", () => string>;
}

const TOP = 10;

/** Shows the last run, dimmed once its program or settings differ from the page's. */
export function startResultsView(store: Store): void {
  const [showHistogram, showOccupation, showSnapshot, showAnswer, showEncoding] = [
    "histogram",
    "occupation",
    "snapshot",
    "answer-picture",
    "encoding",
  ].map(pictureIn);
  const table = new BitstringTable();

  function showEmulated(work: Work, outcome: Emulated): Shown {
    const results = Results.fromJSON(outcome.results);
    const sequence = Sequence.fromJSON(outcome.sequence);
    const { times, values } = results.get("occupation");
    const slider = byId<HTMLInputElement>("time");
    const showTime = (): void => {
      const step = slider.valueAsNumber;
      slider.ariaValueText = `${Math.round(times[step] * results.durationNs)} ns`;
      byId("time-shown").textContent = slider.ariaValueText;
      showSnapshot((size) =>
        drawRegister(sequence.getRegister(), { ...size, occupation: values[step], traps: false }),
      );
    };
    slider.max = String(times.length - 1);
    slider.value = slider.max;
    slider.oninput = showTime;
    showTime();
    showOccupation((size) => drawObservable(results, "occupation", size));
    const { name, threads = 1, seconds = 0, errorEstimate = 0, trajectories = 1 } = results.engine;
    const average = trajectories > 1 ? `, over ${trajectories} trajectories` : "";
    const cost = `${seconds.toFixed(2)} s on ${counted(threads, "thread")}`;
    return {
      summary: `${counted(results.shots, "shot")} from the ${name} engine${average}, in ${cost}. Error estimate, apart from sampling: ${errorEstimate.toExponential(1)}.`,
      warnings: results.warnings,
      ids: results.atoms,
      meaningOfOne: "an excited atom",
      rows: Array.from(results.finalBitstrings, ([bitstring, count]) => ({ bitstring, count })),
      histogram: (size) => drawHistogram(results, { ...size, top: TOP }),
      files: {
        json: () => `${outcome.results}\n`,
        csv: () => tidyCsv(results),
        html: () => resultsReport(results, { ...reportOptions(work), sequence }),
      },
    };
  }

  function showSolved(work: Work, { solution, values, registers, report }: Solved): Shown {
    const { ids, selected, raw, shots, parts, device } = solution;
    const { graph } = readProblemText(work.source.document as Problem);
    say(byId("answer"), answerOf(solution));
    say(byId("check"), checkOf(solution), { isProblem: solution.isOptimal === false });
    showAnswer((size) => drawGraph(graph, { ...size, selected }));

    const choice = byId<HTMLSelectElement>("register");
    const labels = registers.map(
      ({ atoms }, k) => `${k + 1} of ${parts.length}: ${counted(atoms.length, "atom")}`,
    );
    choice.replaceChildren(...optionsOf(labels.map((label, k) => [String(k), label])));
    const showRegister = () => showEncoding((size) => drawEncoding(registers[choice.selectedIndex], size));
    choice.onchange = showRegister;
    byId("registers").hidden = registers.length === 0;
    if (registers.length > 0) showRegister();
    byId("edit-register").onclick = () => {
      const source = sequenceSource(Sequence.fromJSON(registers[choice.selectedIndex].sequence));
      const name = `${work.name}, register ${choice.selectedIndex + 1}`;
      store.edit(opening({ name, source, settings: work.settings }, store.now));
      scrollTo(0, 0);
    };

    const rows = Object.entries(raw.counts)
      .map(([bitstring, count]) => ({ bitstring, count, value: values[bitstring] }))
      .sort((a, b) => b.count - a.count);
    const tie = 1e-12 * (Math.abs(solution.value) + Math.abs(solution.offset ?? 0));
    const best = rows.filter(({ value }) => value !== null && Math.abs(value - solution.value) <= tie);
    const settled =
      solution.settled.length > 0 ? ` Settled without atoms: ${solution.settled.join(", ")}.` : "";
    return {
      summary:
        (shots > 0 ? `${counted(shots, "shot")} on an emulated ${device}.` : "No shots were needed.") +
        settled,
      warnings: solution.warnings,
      ids,
      meaningOfOne: `${solution.spins ? "a spin of +1" : "selected"}, and an orange bar is as good as the answer`,
      rows,
      histogram: (size) =>
        drawHistogram(raw.counts, { ...size, top: TOP, selected: best.map(({ bitstring }) => bitstring) }),
      files: {
        json: () => `${JSON.stringify(solution)}\n`,
        csv: () => {
          const answer = ids.map((id) => Number(selected.includes(id))).join("");
          const row = (kind: string, { bitstring, count, value }: Partial<Row> & { bitstring: string }) => {
            const ones = ids.filter((_, place) => bitstring[place] === "1").join(", ");
            // A ket, as in the CSV of a run: a spreadsheet would drop the first zeros of a number.
            return { kind, bitstring: `|${bitstring}>`, selected: ones, count, value: value ?? undefined };
          };
          return tidyCsv([
            row("answer", { bitstring: answer, value: solution.value }),
            ...rows.map((shot) => row("shots", shot)),
          ]);
        },
        html: () => report,
      },
    };
  }

  store.watch(
    ({ run }) => [run],
    (run) => {
      byId("results").hidden = !run;
      if (!run) return;
      const { work, outcome } = run;
      const isSolved = "solution" in outcome;
      for (const part of byId("results").querySelectorAll<HTMLElement>("[data-for]"))
        part.hidden = isSolved !== (part.dataset.for === "solution");
      const shown = isSolved ? showSolved(work, outcome) : showEmulated(work, outcome);
      byId("results-heading").textContent = `Results of ${work.name}`;
      byId("summary").replaceChildren(
        element("p", {}, shown.summary),
        ...shown.warnings.map((warning) => element("p", { className: "problem" }, forThePage(warning))),
      );
      byId("shots-taken").hidden = shown.rows.length === 0;
      byId("digits").textContent =
        `Digits, from the left: ${shown.ids.join(", ")}. A 1 is ${shown.meaningOfOne}.`;
      if (shown.rows.length > 0) showHistogram(shown.histogram);
      table.show(shown.rows, shown.ids);
      for (const [ending, content] of Object.entries(shown.files)) {
        const stem = ending === "html" ? "report" : isSolved ? "solution" : "results";
        byId(`download-${ending}`).onclick = () => download(`${stem}.${ending}`, content());
      }
    },
  );
  store.watch(
    ({ run, now }) => [run, now.work],
    (run, work) => {
      const isStale = run !== undefined && !isRunOf(run, work);
      byId("results-body").classList.toggle("stale", isStale);
      byId("results-stale").hidden = !isStale;
    },
  );
}

const written = (value: number): number => Number(value.toPrecision(10));

function answerOf({ problem, selected, spins, value }: SolutionDocument): string {
  const chosen = { mis: "", qubo: spins ? ", spins at +1" : ", variables at 1", "max-cut": ", one side" }[
    problem
  ];
  return `${PROBLEM_NAMES[problem]}${chosen}: ${selected.join(", ") || "none"}. Value: ${written(value)}.`;
}

function checkOf({ isOptimal, exact, annealing, raw }: SolutionDocument): string {
  const rival = exact
    ? `The optimum is ${written(exact.value)}`
    : `Annealing found ${written(annealing.value)}`;
  const rank = isOptimal ? "optimal" : `${isOptimal === null ? "not known to be" : "not"} optimal. ${rival}`;
  const share =
    raw.optimalShare === null
      ? ""
      : ` The answer is the best shot after repair; ${(100 * raw.optimalShare).toFixed(1)}% of the shots were optimal as measured.`;
  return `Checked against the file: ${rank}.${share}`;
}
