import { buddyPicture } from "./buddy/mod.ts";
import { generalPicture } from "./general.ts";
import { heapPicture } from "./malloc/mod.ts";
import { mappingsPicture } from "./mappings/mod.ts";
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
