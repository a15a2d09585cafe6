import { decodeText } from "../../src/input/text.js";
import { analyse } from "./analysis.js";
import { byId, optionsOf, say } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { download, onFile } from "./files.js";
import { bindForm } from "./form.js";
import { readProblemText } from "./problem.js";
import { startResultsView } from "./results-view.js";
import { Runner } from "./runner.js";
import { DEVICE_NAMES, NOISE } from "./settings.js";
import { isShareLink, readShareLink, shareLink } from "./share.js";
import { readSource, type Source } from "./source.js";
import { exampleWork, forNewSource, isRunOf, opening, type Work } from "./state.js";
import type { Store } from "./store.js";
import { messageOf } from "./wording.js";
import { startWorkbench } from "./workbench.js";

const MAX_FILE_BYTES = 2 ** 24;

export function startArrayTab(store: Store): void {
  const notice = byId("notice");
  const examples = byId<HTMLSelectElement>("example");
  const runner = new Runner("run");
  /** Files and links open in their order, and a run waits for them. */
  let opened = Promise.resolve();

  const complain = (error: unknown): void => say(notice, messageOf(error), { isProblem: true });

  function open(read: () => Promise<Work>): void {
    opened = opened
      .then(read)
      .then((work) => {
        store.edit(opening(work, store.now));
        say(notice, `Opened ${work.name}.`);
      })
      .catch((error) => {
        store.showTab("array");
        complain(error);
      });
  }

  async function readFile(file: File): Promise<Work> {
    try {
      if (file.size > MAX_FILE_BYTES) throw new Error("The playground opens files of up to 16 MiB.");
      const source = sourceOfFile(decodeText(new Uint8Array(await file.arrayBuffer())), file.name);
      return { name: file.name, source, settings: forNewSource(store.now.work.settings) };
    } catch (cause) {
      throw new Error(`${file.name}: ${messageOf(cause)}`, { cause });
    }
  }

  function openLink(): void {
    const { hash, pathname, search } = location;
    if (!isShareLink(hash)) return;
    // Or a reload would open the link again, over the edits.
    history.replaceState(null, "", pathname + search);
    open(async () => ({ name: "a shared link", ...(await readShareLink(hash)) }));
  }

  async function share(): Promise<void> {
    const { work } = store.now;
    const { picture, problems } = analyse(work);
    if (!picture) throw new Error(`Mend this first: ${problems[0]}`);
    const field = byId<HTMLInputElement>("link");
    field.value = await shareLink(work.source, work.settings);
    byId("link-field").hidden = false;
    field.select();
    const isCopied = await navigator.clipboard?.writeText(field.value).then(
      () => true,
      () => false,
    );
    say(notice, isCopied ? "The link is on your clipboard." : "Copy the link.");
  }

  async function run(): Promise<void> {
    await opened;
    const { work } = store.now;
    const { source, settings } = work;
    const { sequence, problems } = analyse(work);
    if (problems.length > 0) return;
    const outcome = await (source.kind === "problem"
      ? runner.run("solve", { problem: source.document, name: work.name, settings })
      : runner.run("emulate", { sequence: JSON.stringify(sequence), settings }));
    if (!outcome) return;
    store.keep({ run: { work, outcome } });
    say(runner.status, "Done.");
    if (isRunOf({ work }, store.now.work)) byId("results").scrollIntoView();
  }

  const labels = Object.entries(EXAMPLES).map(([name, { label }]) => [name, label] as const);
  examples.append(...optionsOf([["", ""], ...labels]));
  examples.addEventListener("change", () => {
    const { work, own = work } = store.now;
    store.edit(
      opening(examples.value ? exampleWork(examples.value, work.settings) : own, store.now),
      examples,
    );
  });
  store.watch(
    ({ now }) => [now.work.example, now.work.example ? now.own?.name : now.work.name],
    (example, ownName) => {
      const [own] = examples.options;
      own.text = `Your work: ${ownName}`;
      own.hidden = own.disabled = ownName === undefined;
      examples.value = example ?? "";
      say(notice, "");
    },
  );

  byId("device").append(...optionsOf(DEVICE_NAMES.map((name) => [name, name])));
  byId("noise").append(...optionsOf(Object.entries(NOISE).map(([name, { label }]) => [name, label])));
  for (const id of ["run-form", "device-fields"]) {
    bindForm(
      store,
      byId(id),
      ({ work }) => work.settings,
      (settings, { work }) => ({ work: { ...work, settings } }),
    );
  }
  store.watch(
    ({ now }) => [now.work],
    (work) => {
      const { sequence, problems } = analyse(work);
      byId<HTMLButtonElement>("run").disabled = problems.length > 0;
      byId<HTMLButtonElement>("download").disabled = !sequence;
      byId("link-field").hidden = true;
      runner.clear();
    },
  );
  startWorkbench(store);
  startResultsView(store);

  onFile((file) => open(() => readFile(file)));
  byId("download").addEventListener("click", () =>
    download("sequence.json", `${JSON.stringify(analyse(store.now.work).sequence, null, 2)}\n`),
  );
  byId("share").addEventListener("click", () => share().catch(complain));
  byId("run-form").addEventListener("submit", (event) => {
    event.preventDefault();
    run().catch((error) => runner.fail(error));
  });
  addEventListener("hashchange", openLink);
  openLink();
}

/** An unreadable file is refused, unless a field of the page can settle its reading. */
function sourceOfFile(text: string, name: string): Source {
  const [, output] = /^\s*\{\s*"format":\s*"(rydkit\/(?!program|embedding)[\w-]+)"/.exec(text) ?? [];
  if (output) throw new Error(`This is ${output}. The page opens graphs, matrices, programs and sequences.`);
  const source = readSource(text);
  if (source) return source;
  // The content of these may not tell them from a list of edges.
  const format = /\.(qs|metis)$/i.exec(name)?.[1].toLowerCase() as "qs" | "metis" | undefined;
  const document = { text, format };
  try {
    readProblemText(document);
  } catch (error) {
    if (!String(error).includes("--format")) throw error;
  }
  return { kind: "problem", document };
}
