import type { CodeLocation } from "../client/types.ts";
import { isInDraft, revealed } from "../model/draft.ts";
import { type Child, h } from "../ui/dom.ts";
import { placeName } from "../ui/format.ts";

/** A place in the source. In the editor's file, it leads to the line. */
export function locationLink(location: CodeLocation & { column?: number }): Child {
  const { line, column } = location;
  const text = placeName(location);
  if (!isInDraft(location)) return text && h("span", { class: "location" }, text);
  const click = (): unknown => revealed.value = { line: line!, column };
  return h("button", { type: "button", class: "location link", on: { click } }, text);
}
