import { computed } from "@preact/signals";
import { pictureOf } from "../exercises/mod.ts";
import { exercise } from "./state.ts";

export const picture = computed(() => pictureOf(exercise.value?.id));
