// Adding, renaming and deleting a project's files.
import { breakpoints } from "../debugger/state.ts";
import { draft, replaceDraft } from "../model/draft.ts";
import { chosenPath, openIsGiven, openPath, ownPaths } from "../model/project.ts";
import { t } from "../text/mod.ts";
import { button } from "../ui/old/button.ts";
import { showDialog } from "../ui/old/dialog.ts";
import { type Child, h } from "../ui/old/dom.ts";
import type { IconName } from "../ui/old/icons.ts";
import { question } from "../ui/old/question.ts";

export function fileButtons(): Child {
  const words = t().tree;
  const one = (label: string, icon: IconName, action: () => unknown, unavailable = false): Child =>
    button({ label, icon, look: "icon", action, unavailable, attributes: { "data-key": icon } });
  return [
    one(words.add, "plus", addFile),
    one(words.rename, "pencil", renameFile, openIsGiven.value),
    one(words.delete, "bin", deleteFile, openIsGiven.value || ownPaths.value.length < 2),
  ];
}

async function addFile(): Promise<void> {
  const path = await askForPath(t().tree.add, t().tree.add, "");
  if (!path) return;
  replaceDraft({ ...draft.value, files: { [path]: "", ...draft.value.files } }, "typed");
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
  const { [from]: text, ...files } = draft.value.files;
  if (text === undefined) return;
  if (to) files[to] = text;
  replaceDraft({ ...draft.value, files }, "moved_file");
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
  return showDialog<string>(title, (close) => {
    const input = h("input", {
      value,
      class: "grow",
      required: true,
      pattern: String.raw`([\w\-]+/)*[\w\-]+\.(c|h|S|inc|lds)`,
      placeholder: "include/mine.h",
      title: words.pathRule,
      "aria-label": words.pathRule,
      on: { input: refuseTaken },
    });
    const submit = (event: Event): void => {
      event.preventDefault();
      close(input.value);
    };
    const done = h("button", { class: "button primary-look" }, confirm);
    return h("form", { class: "row", on: { submit } }, input, done);
  });
}
