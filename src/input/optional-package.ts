import { RydkitError } from "../errors.js";

/** `need` says what wants the packages, as in "A PNG needs". */
export function missingPackage(need: string, packages: string, cause: unknown): RydkitError {
  const reason = String((cause as Error)?.message ?? cause).split("\n")[0];
  const message =
    `${need} ${packages}, which could not be loaded (${reason}). Run "npm install ${packages}" where rydkit, ` +
    "or the bundle that holds it, is installed.";
  return new RydkitError("unsupported", message, { packages }, { cause });
}

/** Loads a package when it is first needed. Bundlers cannot see the name, so they leave native code alone. */
export function importAtRunTime<Module>(name: string): Promise<Module> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ name);
}
