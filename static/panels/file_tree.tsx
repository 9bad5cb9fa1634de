// The Files tab: the workspace's files, and the headers that they are compiled against.
import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import { chosenPath, givenPaths, holdsProject, openPath, ownPaths } from "../model/project.ts";
import { canControl } from "../model/state.ts";
import { t } from "../text/mod.ts";
import { FileButtons } from "./file_actions.tsx";

interface FolderProps {
  /** With a slash at its end, or "" for the root. */
  folder: string;
  paths: string[];
}

export function FileTree(): VNode {
  const words = t().tree;
  return (
    <nav id="files" aria-label={words.tab}>
      <h3 class="row">
        <span class="grow">{words.own}</span>
        {holdsProject.value && canControl.value && <FileButtons />}
      </h3>
      <Contents folder="" paths={ownPaths.value} />
      {givenPaths.value.length > 0 && (
        <>
          <h3>{words.given}</h3>
          <Contents folder="" paths={givenPaths.value} />
        </>
      )}
      <p class="muted">{words.hint}</p>
    </nav>
  );
}

/** Its folders first, then its files. */
function Contents({ folder, paths }: FolderProps): VNode {
  const byFolder = Map.groupBy(paths, (path) => /^[^/]+\//.exec(path.slice(folder.length))?.[0]);
  return (
    <ul>
      {[...byFolder].map(([name, inside]) =>
        name && (
          <Folder key={name} folder={folder + name} paths={inside} isAlone={byFolder.size === 1} />
        )
      )}
      {byFolder.get(undefined)?.map((path) => (
        <li key={path}>
          <button
            type="button"
            class="ellipsis"
            title={path}
            aria-current={path === openPath.value}
            onClick={() => chosenPath.value = path}
          >
            {path.slice(folder.length)}
          </button>
        </li>
      ))}
    </ul>
  );
}

function Folder({ folder, paths, isAlone }: FolderProps & { isAlone: boolean }): VNode {
  const open = useSignal(isAlone);
  useLayoutEffect(() => {
    if (paths.includes(openPath.value)) open.value = true;
  }, [openPath.value]);
  return (
    <li>
      <details open={open.value} onToggle={({ currentTarget }) => open.value = currentTarget.open}>
        <summary title={folder}>{folder.split("/").at(-2)}/</summary>
        <Contents folder={folder} paths={paths} />
      </details>
    </li>
  );
}
