import { t } from "../text/mod.ts";
import { toast } from "./toast.tsx";

export async function copy(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A lab served over plain HTTP has no navigator.clipboard.
    if (!copyBySelection(text)) return toast("error", t().copyRefused, text);
  }
  toast("success", t().copied, text);
}

function copyBySelection(text: string): boolean {
  const focused = document.activeElement as HTMLElement | null;
  const area = document.createElement("textarea");
  area.className = "visually-hidden";
  area.value = text;
  (document.querySelector("dialog[open]") ?? document.body).append(area);
  area.select();
  const copied = document.execCommand("copy");
  area.remove();
  focused?.focus();
  return copied;
}
