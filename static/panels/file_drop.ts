import { signal } from "@preact/signals";
import { openFiles } from "../model/actions.ts";
import { canControl } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { h } from "../ui/old/dom.ts";
import { icon } from "../ui/old/icons.ts";

const picker = h("input", { type: "file", multiple: true, hidden: true });
picker.addEventListener("change", () => {
  openFiles([...picker.files!]);
  picker.value = "";
});

export function chooseFiles(): void {
  picker.click();
}

/** Covers the page while files are dragged over it. */
export function fileDrop(): HTMLElement {
  const dragging = signal(false);
  const onFiles = (name: "dragover" | "drop", listener: (event: DragEvent) => void): void =>
    // Captured, or the editor would insert the file at the cursor.
    addEventListener(name, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      listener(event);
    }, { capture: true });
  onFiles("dragover", () => dragging.value = canControl.value);
  onFiles("drop", (event) => {
    dragging.value = false;
    openFiles([...event.dataTransfer!.files]);
  });
  return h(
    "div",
    {
      class: "drop",
      hidden: () => !dragging.value,
      on: { dragleave: () => dragging.value = false },
    },
    icon("upload"),
    h("h2", {}, () => t().files.drop),
    h("p", {}, () => t().files.hint),
    picker,
  );
}
