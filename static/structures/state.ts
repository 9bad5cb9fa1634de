// MOS's own structures, as the server reads them from the guest's memory.
import { computed, signal } from "@preact/signals";
import { ask, exercise, fitsExercise, machineTab, session } from "../model/state.ts";
import { whileShown } from "../model/while_shown.ts";

const CHECK_PAUSE_MILLISECONDS = 5000;

const onShow = (): boolean => machineTab.value === "kernel";

/** These have the descriptors and the disk as their picture. Otherwise the Kernel tab has them. */
export const FILE_EXERCISES = ["lab5", "lab6", "copy"];
export const pictureHasFiles = computed(() =>
  fitsExercise.value && FILE_EXERCISES.includes(exercise.value?.id ?? "")
);
const inPicture = (): boolean => pictureHasFiles.value && machineTab.value === "picture";

export const os = whileShown(() => onShow() || inPicture(), () => ask("GET /api/sessions/{id}/os"));

export const showsDisk = signal(false);
export const disk = whileShown(
  () => (inPicture() || onShow() && showsDisk.value) && !!session.value?.disks.length,
  () => ask("GET /api/sessions/{id}/os/disk"),
);

export const chosenEnv = signal<string>();
/** The chosen env while it lives, and else the running one. */
export const env = computed(() => {
  const envs = os.value.value?.envs ?? [];
  return (envs.find(({ id }) => id === chosenEnv.value) ?? envs.find(({ current }) => current))?.id;
});

/** What the picture of the pages tells only a pointer. */
export const showsRuns = signal(false);

export const showsPageTable = signal(false);
export const pageTable = whileShown(
  () => onShow() && showsPageTable.value && (env.value ?? true),
  () => ask("GET /api/sessions/{id}/os/page-table", { env: env.value }),
);

export const address = signal("");
export const translation = whileShown(
  () => onShow() && address.value && `${address.value} ${env.value}`,
  () => ask("GET /api/sessions/{id}/os/translate", { address: address.value, env: env.value }),
);

/** The check may replay the past to find the guilty line, so it runs only while its section is open. */
export const showsCheck = signal(false);
export const check = whileShown(
  () => onShow() && showsCheck.value,
  () => ask("GET /api/sessions/{id}/check"),
  CHECK_PAUSE_MILLISECONDS,
);
