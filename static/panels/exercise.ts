// The Exercise tab: which exercise, and its statement.
import { effect } from "@preact/signals";
import { switchExercise } from "../model/connection.ts";
import { exercise, exercises } from "../model/state.ts";
import { language, t } from "../text/mod.ts";
import { h } from "../ui/old/dom.ts";
import { markdown } from "../ui/old/markdown.ts";

export function exerciseView(): HTMLElement {
  return h(
    "div",
    {},
    picker(),
    h(
      "article",
      { class: "statement" },
      () => exercise.value && markdown(exercise.value.statement[language.value]),
    ),
  );
}

/** Choosing only selects, because the arrow keys change a closed list's value at once. */
function picker(): HTMLElement {
  const select = h("select", {
    id: "exercise-picker",
    class: "grow",
    "aria-label": () => t().picker.label,
    on: { change: () => open.hidden = select.value === exercise.value?.id },
  });
  const open = h("button", { class: "button primary-look" }, () => t().picker.open);
  effect(() => {
    select.replaceChildren(
      ...exercises.value.map(({ id, title }) =>
        h("option", { value: id, selected: id === exercise.value?.id }, title[language.value])
      ),
    );
    open.hidden = true;
  });
  const submit = (event: Event): void => {
    event.preventDefault();
    switchExercise(select.value);
  };
  const hidden = (): boolean => exercises.value.length < 2;
  return h("form", { class: "row picker", hidden, on: { submit } }, select, open);
}
