/** A name for one submission, which tells when it was made. `crypto.randomUUID` is missing over plain http. */
export function freshKey(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return `t${Date.now()}-${Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("")}`;
}

/** When `freshKey` made this key, in ms since 1970. */
export function keyTime(key: string): number | undefined {
  const time = /^t(\d{13})-[\da-f]{32}$/.exec(key)?.[1];
  return time === undefined ? undefined : Number(time);
}

/** The submissions under way. Two calls at once with one key would both find no job, and both send. */
export class SubmissionsByKey {
  readonly #running = new Map<string, Promise<string>>();

  get running(): Iterable<Promise<string>> {
    return this.#running.values();
  }

  /** The job id from the submission with this key that is under way, or else from `submit`. */
  join(key: string, submit: () => Promise<string>): Promise<string> {
    const running = this.#running.get(key) ?? submit().finally(() => this.#running.delete(key));
    this.#running.set(key, running);
    return running;
  }
}
