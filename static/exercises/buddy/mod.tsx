import type { VNode } from "preact";
import type { Call, Step } from "../../client/types.ts";
import type { Picture } from "../picture.ts";
import { ListComparison } from "./comparison.tsx";
import { AllocationForm, MemoryView } from "./memory.tsx";
import { words } from "./words.ts";

export const buddyPicture: Picture = {
  title: () => words().tab,
  View: MemoryView,
  Commands: AllocationForm,
  firstCallHint: () => words().firstCall,
  CallText,
  describeStep,
  Comparison: ListComparison,
};

function CallText({ call: { op, size, address, split, merged, error } }: { call: Call }): VNode {
  const result = address && op === "alloc" ? ` → ${address}` : "";
  const change = split ? words().changes.split : merged && words().changes.merge;
  return (
    <>
      <code>{`${op} ${op === "alloc" ? size : address}${result}`}</code>
      {change && <span class="tag change">{change}</span>}
      {error?.code === "E_NO_MEM" && <span class="tag">{error.code}</span>}
    </>
  );
}

function describeStep({ op, size, address, step }: Step): string {
  return op === "alloc" ? `alloc ${size}` : `free ${address ?? words().blockOfStep(step! + 1)}`;
}
