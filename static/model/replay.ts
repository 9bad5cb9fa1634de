// Putting a report's failure on the timeline.
import { computed, effect, signal } from "@preact/signals";
import type { Failure } from "../client/types.ts";
import { enterLastStep } from "../debugger/state.ts";
import { t } from "../text/mod.ts";
import { toast } from "../ui/toast.tsx";
import { uploadName } from "./booted.ts";
import { showError } from "./errors.ts";
import { report, type ShownReport, shownReport } from "./reports.ts";
import { ask, canControl, machineTab, readOnly, sideTab } from "./state.ts";
import { withToken } from "./token.tsx";
import { afterGrading, boot, work } from "./work.ts";
import { isBooted, takeWorkspace } from "./workspace.ts";

/** A long failure opens this many steps before its end, not at its start. */
const LONGEST_WALK = 10;

/** Call by call on the timeline, or line by line in the debugger. */
type Way = "timeline" | "debugger";

/** What a read-only page hands to its copy of the session, in the browser's history entry. */
interface Handover {
  shown: ShownReport;
  failure?: Failure;
  way?: Way;
}

const handover: Handover | undefined = history.state ?? undefined;
export const isCopy = handover !== undefined;

/** The failure on the timeline: after how many calls it breaks, until the machine boots again. */
export const walk = signal<{ epoch: number; breaksAt: number }>();

/** Runs a failure's steps on the code as it is now, from the state that the judge started in. */
export async function replay(failure: Failure, way: Way): Promise<void> {
  if (readOnly.value) return await replayInCopy(failure, way).catch(showError);
  await afterGrading();
  const isOfUpload = uploadName.value && report.value?.graded?.form === "kernel";
  await follow(failure, way, !isOfUpload && !isBooted.value);
}

function follow(failure: Failure, way: Way, needsBoot: boolean): Promise<void> {
  return work("replay", async () => {
    const booted = needsBoot ? await boot(takeWorkspace(), { stopAt: "start" }) : undefined;
    if (way === "debugger") return await enterLastStep(failure.steps, failure.function);
    const { epoch } = booted ?? await ask("POST /api/sessions/{id}/reset", {}, { stopAt: "start" });
    await putOnTimeline(failure, epoch);
  });
}

async function putOnTimeline({ steps }: Failure, epoch: number): Promise<void> {
  machineTab.value = "picture";
  const { results } = await ask("POST /api/sessions/{id}/batch", {}, { steps });
  const broken = results.findIndex(({ violations }) => violations?.length);
  if (broken < 0) return toast("success", t().report.noLongerFails);

  const breaksAt = broken + 1;
  const position = breaksAt > LONGEST_WALK ? breaksAt - LONGEST_WALK : 0;
  await ask("POST /api/sessions/{id}/timeline", {}, { position });
  walk.value = { epoch, breaksAt };
}

/**
 * Whoever only watches must not move the owner's machine, so they get one of their own.
 * It has the code that earned the report, whatever the owner has run since.
 */
async function replayInCopy(failure: Failure, way: Way): Promise<void> {
  const { id: reportId, report } = shownReport.value!;
  const options = { stopAt: "start", report: reportId };
  const { id } = await withToken(() => ask("POST /api/sessions/{id}/copy", {}, options));
  const shown = { report, files: shownReport.value!.files };
  history.pushState({ shown, failure, way } satisfies Handover, "", `#${id}`);
  location.reload();
}

const canTakeOver = computed(() => isCopy && canControl.value);
effect(() => {
  if (!canTakeOver.value) return;
  queueMicrotask(() => {
    const { shown, failure, way }: Handover = history.state;
    history.replaceState({ shown }, "");
    shownReport.value ??= shown;
    sideTab.value = "report";
    if (failure) follow(failure, way!, false);
  });
});
