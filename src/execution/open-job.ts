import { checkOptions, signalField } from "../input/options.js";
import { type SubmitOptions, submitFields } from "./backend.js";
import type { CallOptions, RemoteConnection, Task } from "./connection.js";
import { Job } from "./job.js";
import type { Runnable, RunVariables } from "./programs.js";

export type OpenConnection = RemoteConnection & Required<Pick<RemoteConnection, "add" | "close">>;

/** Makes checked tasks, the first of which has the given position in its job. */
export type TaskMaker = (
  programs: Runnable | readonly Runnable[],
  variables: RunVariables | undefined,
  firstPosition: number,
) => Task[];

/** A job that takes more tasks, and keeps its place on the QPU between them. Always close it. */
export class OpenJob extends Job {
  readonly #connection: OpenConnection;
  readonly #makeTasks: TaskMaker;
  #lastChange: Promise<unknown> = Promise.resolve();

  /** @internal */
  constructor(connection: OpenConnection, id: string, makeTasks: TaskMaker) {
    super(connection, id);
    this.#connection = connection;
    this.#makeTasks = makeTasks;
  }

  /** Appends tasks. `results` then waits for them too. */
  async add(
    programs: Runnable | readonly Runnable[],
    options: Omit<SubmitOptions, "key"> = {},
  ): Promise<void> {
    const { variables, signal } = checkOptions(
      { variables: submitFields.variables, ...signalField },
      options,
      "add options",
    );
    return this.#inTurn(async () => {
      const tasks = this.#makeTasks(programs, variables, (await this.tasks({ signal })).length);
      await this.#connection.add(this.id, tasks, { signal });
    });
  }

  /** Says that no more tasks come. Those that were added still run. */
  close(options: CallOptions = {}): Promise<void> {
    return this.#inTurn(() => this.#connection.close(this.id, options));
  }

  /** Changes go one at a time, so that tasks keep the order of the calls and a lost reply can be told by a count. */
  #inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.#lastChange.then(change);
    this.#lastChange = done.catch(() => undefined);
    return done;
  }
}
