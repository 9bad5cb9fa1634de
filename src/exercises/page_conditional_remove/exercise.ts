import { hex } from "../../hex.ts";
import { defineExercise, operation } from "../../judge/mod.ts";
import { PTE_FLAGS } from "../../mos/mod.ts";
import {
  ASIDS,
  blameBoot,
  checkRange,
  flagsField,
  map,
  narrower,
  pageField,
  pgdirOf,
  SPACE,
  type Space,
  Spaces,
  spellFlags,
  touch,
  unmap,
  wrongCount,
} from "../../judge/lab2_exams/mod.ts";
import { POINTS } from "./points.ts";
import { REMOVE_RECIPE } from "./recipe.ts";

const NAME = "page_conditional_remove";

const remove = operation<Spaces, { mask: number; begin: number; end: number; space: Space }>({
  summary: { en: `Unmap pages with ${NAME}`, zh: `用 ${NAME} 解除映射` },
  function: NAME,
  fields: {
    mask: flagsField(
      { en: "A page with any of these flags goes", zh: "带有其中任一位的页将被解除" },
      "D|G",
      PTE_FLAGS,
    ),
    begin: pageField({ en: "The first page", zh: "起始页" }, "0x00400000"),
    end: pageField({ en: "The page after the last", zh: "结束页（不含）" }, "0x00404000"),
    space: SPACE,
  },
  describe: ({ mask, begin, end, space }) =>
    `${NAME}(${pgdirOf(space)}, ${ASIDS[space]}, ${spellFlags(mask)}, ${hex(begin)}, ${hex(end)})`,
  run({ mask, begin, end, space }, spaces) {
    checkRange(begin, end);
    const pgdir = spaces.directory(space);
    const before = spaces.read();
    const doomed = before.mappings.filter(({ va, entry, ...mapping }) =>
      mapping.space === space && va >= begin && va < end && entry & mask
    );
    return spaces.callExam(
      { name: NAME, args: [pgdir, ASIDS[space], mask, begin, end] },
      end - begin,
      (count) =>
        spaces.differenceFrom(before, doomed) ??
          (count === doomed.length ? undefined : wrongCount(count, doomed)),
    );
  },
  simpler: (args) =>
    narrower(args.begin, args.end).map(([begin, end]) => ({ ...args, begin, end })),
});

export default defineExercise({
  id: "page-conditional-remove",
  title: { en: "Unmap pages by their flags", zh: "按权限位解除映射" },
  folder: new URL(".", import.meta.url),
  build: REMOVE_RECIPE,
  init: "page_init",
  symbols: [NAME, "page_alloc", "page_insert", "pages"],
  referee: (guest, saved) => new Spaces(guest, saved),
  blankView: { tables: [], mappings: [] },
  operations: { map, unmap, touch, remove },
  points: POINTS,
  blame: blameBoot,
});
