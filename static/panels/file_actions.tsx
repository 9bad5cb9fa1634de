// Adding, renaming and deleting a project's files.
import type { VNode } from "preact";
import { breakpoints } from "../debugger/breakpoints.ts";
import { PATH_PATTERN } from "../model/code.ts";
import { chosenPath, openIsGiven, openPath, ownPaths } from "../model/project.ts";
import { replaceWorkspace, workspace } from "../model/workspace.ts";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { question, showDialog } from "../ui/dialog.tsx";
import { Form } from "../ui/form.tsx";

export function FileButtons(): VNode {
  const words = t().tree;
  const isGiven = openIsGiven.value;
  return (
    <>
      <Button label={words.add} icon="plus" look="icon" onClick={addFile} />
      <Button
        label={words.rename}
        icon="pencil"
        look="icon"
        unavailable={isGiven}
        onClick={renameFile}
      />
      <Button
        label={words.delete}
        icon="bin"
        look="icon"
        unavailable={isGiven || ownPaths.value.length < 2}
        onClick={deleteFile}
      />
    </>
  );
}

async function addFile(): Promise<void> {
  const path = await askForPath(t().tree.add, t().tree.add, "");
  if (!path) return;
  replaceWorkspace(
    { ...workspace.value, files: { [path]: "", ...workspace.value.files } },
    "typed",
  );
  chosenPath.value = path;
}

async function renameFile(): Promise<void> {
  const from = openPath.value;
  const to = await askForPath(t().tree.rename, t().tree.confirmRename, from);
  if (to && to !== from) moveFile(from, to);
}

async function deleteFile(): Promise<void> {
  const words = t().tree;
  const path = openPath.value;
  if (await question(words.delete, words.deletes(path), { yes: words.confirmDelete })) {
    moveFile(path);
  }
}

/** Without `to`, the file goes. Its breakpoints share its fate. */
function moveFile(from: string, to?: string): void {
  const { [from]: text, ...files } = workspace.value.files;
  if (text === undefined) return;
  if (to) files[to] = text;
  replaceWorkspace({ ...workspace.value, files }, "moved_file");
  chosenPath.value = to;
  breakpoints.value = breakpoints.value.flatMap((place) =>
    !place.startsWith(`${from}:`) ? place : to ? to + place.slice(from.length) : []
  );
}

function askForPath(title: string, confirm: string, value: string): Promise<string | undefined> {
  const words = t().tree;
  const refuseTaken = ({ target }: Event): void => {
    const input = target as HTMLInputElement;
    const isTaken = input.value !== value && ownPaths.value.includes(input.value);
    input.setCustomValidity(isTaken ? words.taken : "");
  };
  return showDialog<string>(
    title,
    (close) => (
      <Form class="row" onSubmit={({ path }) => close(path)}>
        <input
          name="path"
          defaultValue={value}
          class="grow"
          required
          pattern={PATH_PATTERN}
          placeholder="include/mine.h"
          title={words.pathRule}
          aria-label={words.pathRule}
          onInput={refuseTaken}
        />
        <Button label={confirm} look="primary" />
      </Form>
    ),
  );
}
