import { messageOf } from "./wording.js";

export function byId<Kind extends Element = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as unknown as Kind;
}

/** Children that are strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

export function svgElement(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const created = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) created.setAttribute(name, String(value));
  created.append(...children);
  return created;
}

export function optionsOf(labels: Iterable<readonly [value: string, label: string]>): HTMLOptionElement[] {
  return Array.from(labels, ([value, label]) => element("option", { value }, label));
}

export function say(target: HTMLElement, text: string, { isProblem = false } = {}): void {
  target.textContent = text;
  target.classList.toggle("problem", isProblem);
}

/** Gives a function that shows a picture in the element. It is drawn to the element's width, so its text keeps its size. */
export function pictureIn(id: string): (draw: (options: { width: number }) => string) => void {
  const target = byId(id);
  let current: ((options: { width: number }) => string) | undefined;
  let drawnWidth = 0;
  const redraw = (): void => {
    drawnWidth = target.clientWidth;
    if (!current || drawnWidth === 0) return;
    try {
      target.innerHTML = current({ width: Math.max(280, drawnWidth) });
    } catch (error) {
      target.replaceChildren(element("p", { className: "problem" }, messageOf(error)));
    }
  };
  new ResizeObserver(() => target.clientWidth !== drawnWidth && requestAnimationFrame(redraw)).observe(
    target,
  );
  return (draw) => {
    current = draw;
    redraw();
  };
}
