import { basename } from "node:path/posix";
import type { AnyRecipe } from "../judge/mod.ts";
import { supportFiles } from "./kernel_files.ts";

/** The headers that a lone file is compiled against, where a checkout has them. */
export async function headersOf(recipe: AnyRecipe): Promise<Record<string, string>> {
  if (!("defines" in recipe)) return {};
  const headers = (await supportFiles(recipe)).filter(([path]) => path.endsWith(".h"));
  return Object.fromEntries(headers.map(([path, content]) => [
    `include/${basename(path)}`,
    typeof content === "string" ? content : new TextDecoder().decode(content),
  ]));
}
