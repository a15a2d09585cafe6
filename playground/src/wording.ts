/** The library's advice names options and flags. The page has a field for one of them, and none for the rest. */
export function forThePage(message: string): string {
  return message
    .replace(/--format ([\w-]+)/g, "“Read as: $1”")
    .replace(/ Compile with maxDriftRad.*? to keep it\./, "")
    .replace(/ \((--|in code, )[^)]*\)/g, "");
}

export function messageOf(error: unknown): string {
  return forThePage(error instanceof Error ? error.message : String(error));
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
