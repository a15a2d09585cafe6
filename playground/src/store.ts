import { isSame, type Outputs, type Step } from "./state.js";

export interface Session extends Outputs {
  readonly now: Step;
  /** The steps that Undo and Redo lead to, nearest first. */
  readonly past: readonly Step[];
  readonly future: readonly Step[];
}

const MAX_STEPS = 200;

/** The one owner of the page's state. Nothing in it is changed in place, so identity tells what is new. */
export class Store {
  #session: Session;
  #gesture: unknown;
  readonly #views: ((session: Session) => void)[] = [];

  constructor(session: Session) {
    this.#session = session;
  }

  get session(): Session {
    return this.#session;
  }

  get now(): Step {
    return this.#session.now;
  }

  /** Calls `show` now, and whenever `pick` gives something new. */
  watch<Parts extends unknown[]>(
    pick: (session: Session) => [...Parts],
    show: (...parts: NoInfer<Parts>) => void,
  ): void {
    let shown: Parts | undefined;
    const view = (session: Session): void => {
      const parts = pick(session) as Parts;
      if (shown?.every((part, place) => part === parts[place])) return;
      shown = parts;
      try {
        show(...parts);
      } catch (error) {
        // The state is saved, so a view that failed on it would stop the page at every reload, Undo included.
        reportError(error);
      }
    };
    this.#views.push(view);
    view(this.#session);
  }

  /** Edits of one `gesture`, such as a drag or the typing in one field, are undone together. */
  edit(changes: Partial<Step>, gesture?: unknown): void {
    const { now, past } = this.#session;
    if (Object.entries(changes).every(([key, value]) => isSame(value, now[key as keyof Step]))) return;
    const isContinued = gesture !== undefined && gesture === this.#gesture;
    this.#gesture = gesture;
    this.#set({
      now: { ...now, ...changes },
      past: isContinued ? past : [now, ...past].slice(0, MAX_STEPS),
      future: [],
    });
  }

  endGesture(): void {
    this.#gesture = undefined;
  }

  undo(): void {
    const { now, past, future } = this.#session;
    this.endGesture();
    if (past.length > 0) this.#set({ now: past[0], past: past.slice(1), future: [now, ...future] });
  }

  redo(): void {
    const { now, past, future } = this.#session;
    this.endGesture();
    if (future.length > 0) this.#set({ now: future[0], past: [now, ...past], future: future.slice(1) });
  }

  showTab(tab: Step["tab"]): void {
    this.#set({ now: { ...this.now, tab } });
  }

  keep(outputs: Outputs): void {
    this.#set(outputs);
  }

  #set(changes: Partial<Session>): void {
    this.#session = { ...this.#session, ...changes };
    for (const view of this.#views) view(this.#session);
  }
}
