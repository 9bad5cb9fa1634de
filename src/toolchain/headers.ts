import { basename } from "node:path/posix";
import { type AnyRecipe, asRecipe } from "../judge/mod.ts";
import { supportFiles } from "./kernel_files.ts";

/** The headers that a lone file is compiled against, where a checkout has them. */
export async function headersOf(recipe: AnyRecipe): Promise<Record<string, string>> {
  if (!asRecipe(recipe).loneFile) return {};
  const headers = (await supportFiles(recipe)).filter(([path]) => path.endsWith(".h"));
  return Object.fromEntries(headers.map(([path, content]) => [
    `include/${basename(path)}`,
    content,
  ]));
}
