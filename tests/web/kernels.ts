// Whole MOS kernels that have gone wrong.
import { kernelWith } from "../exercises/trees.ts";
import { WORKERS } from "../mos/kernels.ts";

const SPINNER = { ...WORKERS, programs: [{ name: "workers", source: "spinner.c" }] };

export const withSpinningProcess = () => kernelWith(SPINNER);

/** Its page_remove leaves the page's count as it was. */
export const withWrongCount = () =>
  kernelWith(WORKERS, ["kern/pmap.c", "\tpage_decref(page);\n}", "}"]);
