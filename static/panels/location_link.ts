import type { CodeLocation } from "../client/types.ts";
import { pathOf, reveal } from "../model/project.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { placeName } from "../ui/format.ts";

/** A place in the source. In a file that the editor has, it leads to the line. */
export function locationLink(location: CodeLocation & { column?: number }): Child {
  const text = placeName(location);
  if (!pathOf(location)) return text && h("span", { class: "location" }, text);
  const click = (): void => reveal(location);
  return h(
    "button",
    { type: "button", class: "location link", "data-key": text, on: { click } },
    text,
  );
}
