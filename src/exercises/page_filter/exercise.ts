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

/** A mistake that would count other pages. */
interface Misreading {
  counts: Entry[];
  remark: Text;
}

/** `ask` tries another query on the student's function. */
function judgeAnswer(
  state: State,
  query: Query,
  answer: number,
  ask: (query: Query) => number | undefined,
): Finding | undefined {
  const right = counted(state, query);
  if (answer === right.length) return undefined;
  const misreading = misreadingOf(state, query, answer, ask);
  const finding = wrongCount(answer, right);
  const remark = misreading?.remark ?? hint(state, query, answer, right.length);
  if (answer < right.length) return { ...finding, remark };
  // The pages to look at are those that must not count.
  const suspects = misreading?.counts ?? counted(state, { ...query, num: 0 });
  const extra = suspects.filter((entry) => !right.includes(entry)).map(({ va }) => va);
  const fallback = right.length > 0 ? finding.addresses : [query.lower];
  return { ...finding, remark, addresses: extra.length > 0 ? extra : fallback };
}

function misreadingOf(
  state: State,
  query: Query,
  answer: number,
  ask: (query: Query) => number | undefined,
): Misreading | undefined {
  const upperToo = {
    counts: counted(state, { ...query, upper: query.upper + PAGE_SIZE }),
    remark: {
      en: "That counts the page at the upper limit too, which lies outside the range.",
      zh: "这把上界处的那一页也算进去了，而它不在范围内。",
    },
  };
  const noLimits = {
    counts: counted(state, { ...query, lower: 0, upper: Infinity }),
    remark: { en: "That is the count without the limits.", zh: "这与不考虑边界时的结果相同。" },
  };
  const fitting = [upperToo, noLimits].filter(({ counts }) => counts.length === answer);
  if (fitting.length < 2) return fitting[0];
  // In a shortest failure both fit. An empty range where nothing is mapped tells them apart.
  const unmapped = Math.max(...noLimits.counts.map(({ va }) => va)) + PAGE_SIZE;
  return ask({ ...query, lower: unmapped, upper: unmapped }) === answer ? noLimits : upperToo;
}

function hint(state: State, query: Query, answer: number, right: number): Text | undefined {
  const { lower, upper, space } = query;
  if (answer === right * PAGE_SIZE) {
    return { en: "That counts bytes, not pages.", zh: "这是按字节而不是按页计数的结果。" };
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
    const { lower, upper, space } = query;
    checkRange(lower, upper);
    const pgdir = spaces.directory(space);
    const before = spaces.read();
    const callFor = ({ lower, upper, num }: Query): { name: string; args: number[] } => (
      { name: "page_filter", args: [pgdir, lower, upper, num] }
    );
    const ask = (other: Query): number | undefined => {
      const result = spaces.callOnCopy(callFor(other));
      return result.outcome === "returned" ? result.value : undefined;
    };
    return spaces.callExam(
      callFor(query),
      upper - lower,
      (count) => spaces.differenceFrom(before) ?? judgeAnswer(before, query, count, ask),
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
