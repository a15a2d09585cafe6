import type { Step } from "./state.js";
import type { Store } from "./store.js";

type Values = Readonly<Record<string, string | number | boolean | undefined>>;

/**
 * Ties the named controls within `root` to values in the store. A blank is an undefined value. A number that is not
 * valid stays in its field and out of the store, and the browser submits nothing until it is mended.
 */
export function bindForm<Bound extends Values>(
  store: Store,
  root: Element,
  read: (step: Step) => Bound | undefined,
  write: (values: Bound, step: Step) => Partial<Step>,
): void {
  for (const control of root.querySelectorAll<HTMLInputElement>("[name]")) {
    const { name, type } = control;
    const entered = (): Values[string] => {
      if (type === "checkbox") return control.checked;
      if (control.value === "") return undefined;
      return type === "number" ? control.valueAsNumber : control.value;
    };
    control.addEventListener("input", () => {
      if (control.validity.valid)
        store.edit(write({ ...read(store.now), [name]: entered() } as Bound, store.now), control);
    });
    store.watch(
      ({ now }) => [read(now)?.[name]],
      (value) => {
        if (type === "checkbox") control.checked = value === true;
        else if (value !== entered()) control.value = String(value ?? "");
      },
    );
  }
}
