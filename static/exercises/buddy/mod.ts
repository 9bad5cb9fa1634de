import type { Call, Step } from "../../client/types.ts";
import { type Child, h } from "../../ui/old/dom.ts";
import type { Picture } from "../picture.ts";
import { listComparison } from "./comparison.ts";
import { allocationForm, memoryView } from "./memory.ts";
import { words } from "./words.ts";

export const buddyPicture: Picture = {
  title: () => words().tab,
  draw: memoryView,
  commands: allocationForm,
  firstCallHint: () => words().firstCall,
  describeCall,
  describeStep,
  compare: listComparison,
  error: (code) => words().errors[code],
};

function describeCall({ op, size, address, split, merged, error }: Call): Child {
  const result = address && op === "alloc" ? ` → ${address}` : "";
  const change = split ? words().changes.split : merged && words().changes.merge;
  return [
    h("code", {}, `${op} ${op === "alloc" ? size : address}${result}`),
    change && h("span", { class: "tag change" }, change),
    error?.code === "E_NO_MEM" && h("span", { class: "tag" }, error.code),
  ];
}

function describeStep({ op, size, address, step }: Step): string {
  return op === "alloc" ? `alloc ${size}` : `free ${address ?? words().blockOfStep(step! + 1)}`;
}
