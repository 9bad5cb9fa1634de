// Brings files from the student's computer into the workspace, and runs the result.
import { asCode } from "../assignment/branch.ts";
import { hasJudge } from "../assignment/state.ts";
import { api } from "../client/http.ts";
import type { Files } from "../client/types.ts";
import { t } from "../text/mod.ts";
import { toast } from "../ui/toast.tsx";
import { run } from "./actions.ts";
import { type Code, formOf, isProject, oneFile } from "./code.ts";
import { showError } from "./errors.ts";
import { classify, type Refused, refused } from "./files.ts";
import { ALONE, askForPlace } from "./placing.tsx";
import { chosenPath, diagnostics } from "./project.ts";
import { takesLoneFile } from "./skeleton.ts";
import { exercise, readOnly, sideTab } from "./state.ts";
import { withToken } from "./token.tsx";
import { boot, work } from "./work.ts";
import { isLoading, replaceWorkspace, workspace } from "./workspace.ts";

export async function openFiles(files: File[]): Promise<void> {
  if (files.length === 0 || readOnly.value || isLoading.value) return;
  const dropped = await classify(files);
  if (dropped.kind === "refused") return refuse(dropped);
  try {
    if (dropped.kind === "texts") {
      if (await openTexts(dropped.files)) await run();
    } else if (dropped.kind === "kernel") {
      if (dropped.archive) await openArchive(dropped.archive);
      await work("upload", () => boot(dropped.form));
    } else if (await openArchive(dropped.archive)) await run();
    else await work("upload", () => boot(formOf(dropped.archive)));
  } catch (error) {
    showError(error);
  }
}

/** False if it holds a built kernel in place of source. */
export async function openArchive(archive: File): Promise<boolean> {
  const query = { exercise: exercise.value?.id };
  const { files } = await withToken(() => api("POST /api/unpack", query, formOf(archive)));
  if (!files) return false;
  open({ name: archive.name, files });
  sideTab.value = "files";
  return true;
}

/** Gives whether there is something new to run. */
async function openTexts(files: Files): Promise<boolean> {
  const [[name, text], ...others] = Object.entries(files);
  if (!hasJudge.value) {
    open(asCode({ ...workspace.value.files, ...files }), name);
    return false;
  }
  // A header or a Makefile dropped by mistake must not take the workspace's place.
  const canStandAlone = takesLoneFile.value && others.length === 0 && /\.(c|txt)$/i.test(name);
  if (isProject(workspace.value) && workspace.value.name) {
    return await placeInTree(files, canStandAlone);
  }
  if (canStandAlone) open(oneFile(name, text));
  else refuse(refused(others.length > 0 ? "oneAtATime" : "needsTree", { name }));
  return canStandAlone;
}

async function placeInTree(files: Files, canStandAlone: boolean): Promise<boolean> {
  const placed: Files = {};
  for (const [name, text] of Object.entries(files)) {
    const place = await askForPlace(name, text, canStandAlone);
    if (place === undefined) return false;
    if (place === ALONE) return open(oneFile(name, text)), true;
    placed[place] = text;
  }
  const tree = workspace.value;
  open({ ...tree, files: { ...tree.files, ...placed } }, Object.keys(placed)[0]);
  return true;
}

function open(code: Code, path?: string): void {
  replaceWorkspace(code, "opened");
  chosenPath.value = path;
  diagnostics.value = [];
}

function refuse({ reason, name }: Refused): void {
  toast("error", t().files[reason](name));
}
