import { startArrayTab } from "./array-tab.js";
import { byId } from "./dom.js";
import { startReceiverTab } from "./receiver-tab.js";
import { keepSaved, savedSession } from "./saving.js";
import { Store } from "./store.js";

const TABS = ["array", "receiver"] as const;
const store = new Store(savedSession());

TABS.forEach((name, place) => {
  const tab = byId(`${name}-tab`);
  tab.addEventListener("click", () => store.showTab(name));
  tab.addEventListener("keydown", ({ key }) => {
    if (key !== "ArrowLeft" && key !== "ArrowRight") return;
    store.showTab(TABS[1 - place]);
    byId(`${TABS[1 - place]}-tab`).focus();
  });
  store.watch(
    ({ now }) => [now.tab === name],
    (isShown) => {
      tab.ariaSelected = String(isShown);
      tab.tabIndex = isShown ? 0 : -1;
      byId(name).hidden = !isShown;
    },
  );
});

byId("undo").addEventListener("click", () => store.undo());
byId("redo").addEventListener("click", () => store.redo());
store.watch(
  ({ past, future }) => [past.length > 0, future.length > 0],
  (canUndo, canRedo) => {
    byId<HTMLButtonElement>("undo").disabled = !canUndo;
    byId<HTMLButtonElement>("redo").disabled = !canRedo;
  },
);
document.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  // A field of text has the browser's own, finer undo.
  const isTyping = (event.target as Element).matches("textarea, input:not([type]), [type=number]");
  if (!(event.ctrlKey || event.metaKey) || isTyping || (key !== "z" && key !== "y")) return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) store.redo();
  else store.undo();
});
for (const type of ["pointerdown", "pointerup", "focusin"])
  document.addEventListener(type, () => store.endGesture());

byId("threads").textContent = crossOriginIsolated
  ? `Runs in this browser, on up to ${navigator.hardwareConcurrency} threads.`
  : "Runs in this browser, on one thread: the page is not cross-origin isolated.";

keepSaved(store, (isKept) => {
  byId("unsaved").hidden = isKept;
});
startArrayTab(store);
startReceiverTab(store);
