import { FILE_EXERCISES } from "../structures/state.ts";
import { buddyPicture } from "./buddy/mod.tsx";
import { filesPicture } from "./files.tsx";
import { generalPicture } from "./general.tsx";
import { heapPicture } from "./malloc/mod.tsx";
import { mappingsPicture } from "./mappings/mod.tsx";
import type { Picture } from "./picture.ts";

const PICTURES = new Map<string | undefined, Picture>([
  ["buddy", buddyPicture],
  ["malloc", heapPicture],
  ["page-filter", mappingsPicture],
  ["page-conditional-remove", mappingsPicture],
  ...FILE_EXERCISES.map((id) => [id, filesPicture] as const),
]);

export function pictureOf(exercise: string | undefined): Picture {
  return PICTURES.get(exercise) ?? generalPicture;
}
