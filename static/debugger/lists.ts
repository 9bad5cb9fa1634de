// The call stack, the breakpoints, and the forms that add a breakpoint or a watch.
import { button } from "../ui/old/button.ts";
import { type Child, h } from "../ui/old/dom.ts";
import * as debug from "./state.ts";
import { watches } from "./values.ts";
import { words } from "./words.ts";

export function stack(): Child {
  const rows = debug.stop.value?.frames.map((frame, index) =>
    h(
      "li",
      {},
      h("button", {
        type: "button",
        "data-key": `frame-${index}`,
        "aria-current": index === debug.frameIndex.value,
        on: { click: () => debug.selectFrame(index) },
      }, [
        h("span", { class: "name" }, frame.function),
        " ",
        h(
          "span",
          { class: "muted" },
          frame.line ? `${frame.file?.split("/").at(-1)}:${frame.line}` : frame.address,
        ),
        [frame.program, frame.interrupted && words().interrupted]
          .map((text) => text && [" ", h("span", { class: "tag" }, text)]),
      ]),
    )
  );
  return h("ol", { class: "frames" }, rows);
}

export function breakpointList(): Child {
  const row = (place: string, index: number): HTMLElement =>
    h(
      "li",
      { class: "variable" },
      h("span", { class: "grow" }, place),
      debug.idleBreakpoints.value.includes(place) &&
        h("span", { class: "tag bad" }, words().noCode),
      button({
        label: words().remove,
        icon: "close",
        look: "icon",
        attributes: { "data-key": `remove ${index}` },
        action: () => debug.toggleBreakpoint(place),
      }),
    );
  return h("ul", { class: "variables" }, debug.breakpoints.value.map(row));
}

export function breakpointForm(): HTMLElement {
  return entryForm(() => words().breakpointHint, (place) => {
    if (!debug.breakpoints.value.includes(place)) debug.toggleBreakpoint(place);
  });
}

export function watchForm(): HTMLElement {
  return entryForm(
    () => words().watchHint,
    (expression) => watches.value = [...new Set([...watches.value, expression])],
  );
}

function entryForm(hint: () => string, add: (text: string) => void): HTMLElement {
  const input = h("input", {
    class: "grow",
    placeholder: hint,
    "aria-label": hint,
    autocomplete: "off",
    spellcheck: "false",
  });
  const submit = (event: Event): void => {
    event.preventDefault();
    if (input.value.trim()) add(input.value.trim());
    input.value = "";
  };
  const addButton = h("button", { class: "button" }, () => words().add);
  return h("form", { class: "row", on: { submit } }, input, addButton);
}
