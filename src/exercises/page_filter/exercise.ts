import { hex } from "../../hex.ts";
import {
  defineExercise,
  type Finding,
  integerField,
  operation,
  type Text,
} from "../../judge/mod.ts";
import { directoryIndex, PAGE_SIZE } from "../../mos/mod.ts";
import {
  blameBoot,
  checkRange,
  type Entry,
  map,
  narrower,
  pageField,
  pgdirOf,
  SPACE,
  type Space,
  Spaces,
  type State,
  unmap,
  wrongCount,
} from "../../judge/lab2_exams/mod.ts";
import { POINTS } from "./points.ts";
import { FILTER_RECIPE } from "./recipe.ts";

type Query = { lower: number; upper: number; num: number; space: Space };

function counted({ mappings, refs }: State, { lower, upper, num, space }: Query): Entry[] {
  return mappings.filter(({ va, page, ...mapping }) =>
    mapping.space === space && va >= lower && va < upper && refs.get(page)! >= num
  );
}

function judgeAnswer(state: State, query: Query, answer: number): Finding | undefined {
  const right = counted(state, query);
  if (answer === right.length) return undefined;
  return { ...wrongCount(answer, right), remark: hint(state, query, answer, right.length) };
}

function hint(state: State, query: Query, answer: number, right: number): Text | undefined {
  const { lower, upper, space } = query;
  if (answer === right * PAGE_SIZE) {
    return { en: "That counts bytes, not pages.", zh: "这是按字节而不是按页计数的结果。" };
  }
  if (answer === counted(state, { ...query, lower: 0, upper: Infinity }).length) {
    return { en: "That is the count without the limits.", zh: "这与不考虑边界时的结果相同。" };
  }
  const tables = state.tables.filter((table) => table.space === space).map(({ va }) => va);
  const hasTable = (va: number): boolean => tables.map(directoryIndex).includes(directoryIndex(va));
  if (answer < right || lower === upper || hasTable(lower) && hasTable(upper - 1)) return undefined;
  return {
    en: "Part of the range has no table: its entry in the directory lacks PTE_V.",
    zh: "该范围的一部分没有页表：其页目录项不带 PTE_V。",
  };
}

const filter = operation<Spaces, Query>({
  summary: { en: "Count pages with page_filter", zh: "用 page_filter 统计页数" },
  function: "page_filter",
  fields: {
    lower: pageField({ en: "The first page", zh: "起始页" }, "0x00400000"),
    upper: pageField({ en: "The page after the last", zh: "结束页（不含）" }, "0x00404000"),
    num: integerField(0, 0xffff, {
      description: { en: "The least pp_ref that counts", zh: "计入统计的最小 pp_ref" },
      example: 1,
    }),
    space: SPACE,
  },
  describe: ({ lower, upper, num, space }) =>
    `page_filter(${pgdirOf(space)}, ${hex(lower)}, ${hex(upper)}, ${num})`,
  run(query, spaces) {
    const { lower, upper, num, space } = query;
    checkRange(lower, upper);
    const pgdir = spaces.directory(space);
    const before = spaces.read();
    return spaces.callExam(
      { name: "page_filter", args: [pgdir, lower, upper, num] },
      upper - lower,
      (count) => spaces.differenceFrom(before) ?? judgeAnswer(before, query, count),
    );
  },
  simpler: (query) =>
    narrower(query.lower, query.upper).map(([lower, upper]) => ({ ...query, lower, upper })),
});

export default defineExercise({
  id: "page-filter",
  title: { en: "Count the pages with shared frames", zh: "统计共享物理页的虚拟页" },
  folder: new URL(".", import.meta.url),
  build: FILTER_RECIPE,
  init: "page_init",
  symbols: ["page_filter", "page_alloc", "page_insert", "pages"],
  referee: (guest, saved) => new Spaces(guest, saved),
  blankView: { tables: [], mappings: [] },
  operations: { map, unmap, filter },
  points: POINTS,
  blame: blameBoot,
});
