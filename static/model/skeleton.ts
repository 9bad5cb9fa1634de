// What the exercise starts from: one file that comes with its description, or a tree.
import { computed, effect, signal } from "@preact/signals";
import { hasJudge } from "../assignment/state.ts";
import { api, type ApiError } from "../client/http.ts";
import type { Files } from "../client/types.ts";
import { language } from "../text/mod.ts";
import { NO_CODE, oneFile } from "./code.ts";
import { ignoreApiError } from "./errors.ts";
import { connected, exercise } from "./state.ts";

const tree = signal<Files>();

/** Why there is no tree to start from. A course hides one that holds our solution of its homework. */
export const skeletonRefusal = signal<ApiError>();

/** Whether the exercise can be written in a file by itself. */
export const takesLoneFile = computed(() => !!exercise.value?.skeleton.name);

export const skeleton = computed(() => {
  if (!exercise.value || !hasJudge.value) return NO_CODE;
  const { id, skeleton: { name, text } } = exercise.value;
  if (name) return oneFile(name, text[language.value]);
  return tree.value ? { name: `${id}.zip`, files: tree.value } : NO_CODE;
});

effect(() => {
  if (!exercise.value || takesLoneFile.value || tree.value || !connected.value) return;
  api("GET /api/exercises/{exercise}/skeleton", { exercise: exercise.value.id }).then(
    ({ files }) => tree.value = files,
    (error) => {
      ignoreApiError(error);
      skeletonRefusal.value = error;
    },
  );
});
