import { z } from "zod";
import { firstStep, outputsSchema, type Step, stepSchema } from "./state.js";
import type { Session, Store } from "./store.js";

/** A later version takes another key, so that an older page never writes over it. */
const KEY = "rydkit/playground/1";
/** The tab's own copy is read first, so that two tabs keep their own work. The other outlives the tab. */
const STORAGES = ["sessionStorage", "localStorage"] as const;
const DELAY_MS = 400;
const MAX_HISTORY_CHARACTERS = 2 ** 19;

const steps = z.array(stepSchema).catch([]);
const savedSchema = z.object({
  now: stepSchema,
  past: steps,
  future: steps,
  run: outputsSchema.shape.run.catch(undefined),
  frame: outputsSchema.shape.frame.catch(undefined),
});

export function readSession(text: string): Session {
  return savedSchema.parse(JSON.parse(text));
}

export function savedSession(): Session {
  for (const storage of STORAGES) {
    try {
      return readSession(window[storage].getItem(KEY) ?? "");
    } catch {
      // Nothing was saved, or the browser forbids storage.
    }
  }
  return { now: firstStep(), past: [], future: [] };
}

/** Saves each change. `onSaved` hears whether the work itself was kept; if not, leaving the page asks first. */
export function keepSaved(store: Store, onSaved: (isKept: boolean) => void): void {
  let saved = store.session;
  let isKept = true;
  let timer: ReturnType<typeof setTimeout>;
  const flush = (): void => {
    if (saved === store.session) return;
    saved = store.session;
    isKept = save(saved);
    onSaved(isKept);
  };
  store.watch(
    (session) => [session],
    () => {
      clearTimeout(timer);
      timer = setTimeout(flush, DELAY_MS);
    },
  );
  document.addEventListener("visibilitychange", flush);
  addEventListener("pagehide", flush);
  addEventListener("beforeunload", (event) => {
    flush();
    if (!isKept) event.preventDefault();
  });
}

/** Where room is short, the results go first, and then the history. */
function save({ now, past, future, ...outputs }: Session): boolean {
  const edits = { now, past: nearest(past), future: nearest(future) };
  const writes = (storage: (typeof STORAGES)[number], content: object): boolean => {
    try {
      window[storage].setItem(KEY, JSON.stringify(content));
      return true;
    } catch {
      return false;
    }
  };
  const [isKept] = STORAGES.map((storage) =>
    [{ ...edits, ...outputs }, edits, { now }].some((content) => writes(storage, content)),
  );
  return isKept;
}

function nearest(history: readonly Step[]): readonly Step[] {
  let room = MAX_HISTORY_CHARACTERS;
  const end = history.findIndex((step) => {
    room -= JSON.stringify(step).length;
    return room < 0;
  });
  return end < 0 ? history : history.slice(0, end);
}
