import { signal } from "@preact/signals";
import { createRef, type VNode } from "preact";
import { openFiles } from "../model/open_files.ts";
import { canControl } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { Icon } from "../ui/icons.tsx";

const picker = createRef<HTMLInputElement>();
const dragging = signal(false);

export function chooseFiles(): void {
  picker.current!.click();
}

/** Covers the page while files are dragged over it. */
export function FileDrop(): VNode {
  const open = (): void => {
    openFiles([...picker.current!.files!]);
    picker.current!.value = "";
  };
  return (
    <div class="drop" hidden={!dragging.value} onDragLeave={() => dragging.value = false}>
      <Icon name="upload" />
      <h2>{t().files.drop}</h2>
      <p>{t().files.hint}</p>
      <input ref={picker} type="file" multiple hidden onChange={open} />
    </div>
  );
}

function onFiles(name: "dragover" | "drop", listener: (event: DragEvent) => void): void {
  // Captured, or the editor would insert the file at the cursor.
  addEventListener(name, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    listener(event);
  }, { capture: true });
}

onFiles("dragover", () => dragging.value = canControl.value);
onFiles("drop", (event) => {
  dragging.value = false;
  openFiles([...event.dataTransfer!.files]);
});
