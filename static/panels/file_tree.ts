// The Files tab: the draft's files, and the headers that they are compiled against.
import { chosenPath, givenPaths, holdsProject, openPath, ownPaths } from "../model/project.ts";
import { canControl } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { type Child, h } from "../ui/old/dom.ts";
import { fileButtons } from "./file_actions.ts";

/** The folders that the user has opened or closed, which outlast a redrawing. */
const toggled = new Map<string, boolean>();

export function fileTree(): HTMLElement {
  return h("nav", { id: "files", "aria-label": () => t().tree.tab }, () => {
    const words = t().tree;
    return [
      h(
        "h3",
        { class: "row" },
        h("span", { class: "grow" }, words.own),
        holdsProject.value && canControl.value &&
          fileButtons(),
      ),
      branch(ownPaths.value, "", "own"),
      givenPaths.value.length > 0 && [
        h("h3", {}, words.given),
        branch(givenPaths.value, "", "given"),
      ],
      h("p", { class: "muted" }, words.hint),
    ];
  });
}

/** What lies in `folder`: its folders first, then its files. */
function branch(paths: string[], folder: string, group: string): HTMLElement {
  const byFolder = Map.groupBy(paths, (path) => /^[^/]+\//.exec(path.slice(folder.length))?.[0]);
  const subfolder = (name: string, inside: string[]): Child => {
    const key = `${group}:${folder}${name}`;
    const open = inside.includes(openPath.value) || (toggled.get(key) ?? byFolder.size === 1);
    const details = h(
      "details",
      { open, on: { toggle: () => toggled.set(key, details.open) } },
      h("summary", { "data-key": key }, name),
      branch(inside, folder + name, group),
    );
    return h("li", {}, details);
  };
  const file = (path: string): Child =>
    h(
      "li",
      {},
      h("button", {
        type: "button",
        class: "ellipsis",
        "data-key": path,
        "aria-current": path === openPath.value,
        on: { click: () => chosenPath.value = path },
      }, path.slice(folder.length)),
    );
  return h(
    "ul",
    {},
    [...byFolder].map(([name, inside]) => name && subfolder(name, inside)),
    byFolder.get(undefined)?.map(file),
  );
}
