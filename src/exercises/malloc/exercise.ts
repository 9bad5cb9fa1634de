import { defineExercise, type Finding, type Guest } from "../../judge/mod.ts";
import { Machine } from "../../machine/mod.ts";
import { blameBoot, ofHomework } from "../../judge/lab2_exams/mod.ts";
import { Heap } from "./heap.ts";
import { OPERATIONS } from "./operations.ts";
import { POINTS } from "./points.ts";
import { MALLOC_RECIPE } from "./recipe.ts";

/** What a wrong LIST_INSERT_AFTER can do to a call of malloc. */
const LIST_RULES = ["fault", "hang", "broken_list", "tiling"];

function blame(finding: Finding, guest: Guest): Finding {
  const check = guest.find("mos_insert_after_works");
  if (check && finding.function === "malloc" && LIST_RULES.includes(finding.rule)) {
    using now = guest.machine.snapshot();
    using copy = Machine.from(now);
    const result = copy.call(check, []);
    if (result.outcome !== "returned" || result.value === 0) {
      return ofHomework(finding, "LIST_INSERT_AFTER", {
        en: "must set all four links, also after the last element",
        zh: "必须设置好四个链接，在最后一个元素之后插入时也不例外",
      });
    }
  }
  return blameBoot(finding);
}

export default defineExercise({
  id: "malloc",
  title: { en: "malloc and free", zh: "malloc 与 free" },
  folder: new URL(".", import.meta.url),
  build: MALLOC_RECIPE,
  init: "malloc_init",
  symbols: ["malloc", "free", "mblock_list"],
  referee: (guest) => new Heap(guest),
  blankView: { blocks: [] },
  operations: OPERATIONS,
  points: POINTS,
  blame,
});
