// Builds elements. Strings only ever become text nodes or attribute values, never markup.
import { effect } from "@preact/signals";

export type Child = Node | string | number | false | null | undefined | Child[];
type Value = string | number | boolean | undefined;

/** A function is evaluated again whenever a signal that it reads changes. */
export type Live<T> = T | (() => T);

type Listeners = {
  [Name in keyof HTMLElementEventMap]?: (event: HTMLElementEventMap[Name]) => void;
};
export type Attributes = { on?: Listeners; [name: string]: Live<Value> | Listeners };

/**
 * Live attributes and content stay subscribed for the life of the page, so they belong on
 * permanent elements, not on those made inside other live content.
 */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  { on = {}, ...attributes }: Attributes = {},
  ...content: Child[] | [() => Child]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, listener] of Object.entries(on)) {
    element.addEventListener(name, listener as EventListener);
  }
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") effect(() => setAttribute(element, name, value()));
    else setAttribute(element, name, value as Value);
  }
  const [render] = content;
  if (typeof render === "function") effect(() => replaceContent(element, render()));
  else element.append(...toNodes(content as Child[]));
  return element;
}

export function setAttribute(element: Element, name: string, value: Value): void {
  if (value === undefined || (value === false && !name.startsWith("aria-"))) {
    element.removeAttribute(name);
    return;
  }
  const text = value === true && !name.startsWith("aria-") ? "" : String(value);
  if (element.getAttribute(name) !== text) element.setAttribute(name, text);
}

/** Keyboard focus passes to the new element with the same `data-key`. */
function replaceContent(element: HTMLElement, content: Child): void {
  const focused = document.activeElement;
  const key = element.contains(focused) && focused?.getAttribute("data-key");
  element.replaceChildren(...toNodes(content));
  if (key) {
    const successor = element.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`);
    successor?.focus({ preventScroll: true });
  }
}

function toNodes(child: Child): (Node | string)[] {
  if (Array.isArray(child)) return child.flatMap(toNodes);
  if (child === false || child === null || child === undefined) return [];
  return [typeof child === "number" ? String(child) : child];
}

/** Sets the parts of a sentence that stand between backticks as code. */
export function withCode(sentence: string): Child {
  return sentence.split("`").map((part, index) => index % 2 ? h("code", {}, part) : part);
}
