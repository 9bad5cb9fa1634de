// Lab 6's functions, so that a crash or a wrong count inside a step is blamed on the right one.
import {
  type Contract,
  type Contracts,
  type Finding,
  finding,
  type Kernel,
  PAGE_COUNT,
  pageOfEntry,
  PTE_V,
} from "moslab";

/** What these must do depends on other envs, so the steps judge their results. */
const JUDGED_BY_STEPS: Contract = { programs: "all", begin: () => () => [] };

function referencesTo(kernel: Kernel, va: number): number | undefined {
  const entry = kernel.entry(kernel.variable("cur_pgdir"), va);
  const page = pageOfEntry(entry);
  return entry & PTE_V && page < PAGE_COUNT ? kernel.pages.ref(page) : undefined;
}

function wrongAnswer(saysClosed: boolean, isClosed: boolean): Finding | undefined {
  if (saysClosed === isClosed) return undefined;
  return isClosed
    ? finding(
      "result",
      "said open, though nobody has the other end",
      "在另一端已全部关闭时仍判定为未关闭",
    )
    : finding(
      "result",
      "said closed, though the other end is open",
      "在另一端还打开着时判定为已关闭",
    );
}

export const LAB6: Contracts = {
  _pipe_is_closed: {
    programs: "all",
    begin(kernel, args) {
      const counts = (): (number | undefined)[] =>
        args.slice(0, 2).map((va) => referencesTo(kernel, va));
      const [ofEnd, ofPipe] = counts();
      if (ofEnd === undefined || ofPipe === undefined) return undefined;
      return ({ value }) =>
        counts().join() === `${ofEnd},${ofPipe}`
          ? [wrongAnswer(value !== 0, ofEnd === ofPipe)]
          : [];
    },
  },
  pipe_read: JUDGED_BY_STEPS,
  pipe_write: JUDGED_BY_STEPS,
  pipe_close: JUDGED_BY_STEPS,
  dup: JUDGED_BY_STEPS,
  spawn: JUDGED_BY_STEPS,
  parsecmd: JUDGED_BY_STEPS,
};
