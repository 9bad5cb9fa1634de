import { buddyPicture } from "./buddy/mod.tsx";
import { generalPicture } from "./general.tsx";
import { heapPicture } from "./malloc/mod.tsx";
import { mappingsPicture } from "./mappings/mod.tsx";
import type { Picture } from "./picture.ts";

const PICTURES = new Map<string | undefined, Picture>([
  ["buddy", buddyPicture],
  ["malloc", heapPicture],
  ["page-filter", mappingsPicture],
  ["page-conditional-remove", mappingsPicture],
]);

export function pictureOf(exercise: string | undefined): Picture {
  return PICTURES.get(exercise) ?? generalPicture;
}
