// Asks where in the tree a file that was opened belongs.
import { useSignal } from "@preact/signals";
import { t } from "../text/mod.ts";
import { Button } from "../ui/button.tsx";
import { showDialog } from "../ui/dialog.tsx";
import { Form } from "../ui/form.tsx";
import { PATH_PATTERN } from "./code.ts";
import { mainPath, ownPaths } from "./project.ts";
import { workspace } from "./workspace.ts";

/** In place of a path: the file takes the place of the whole tree. */
export const ALONE = Symbol();

/** The share of a file's lines that the opened one must have, to be taken for a version of it. */
const ALIKE = 0.5;

export function askForPlace(
  name: string,
  text: string,
  canStandAlone: boolean,
): Promise<string | typeof ALONE | undefined> {
  const words = t().placing;
  const likely = likelyPath(name, text);
  const suggestsAlone = canStandAlone && !likely;
  const folder = name.endsWith(".h") ? "include/" : mainPath.value.replace(/[^/]*$/, "");
  // An exam grades one C file of a tree, so another beside it would be passed over.
  const suggested = likely ?? (canStandAlone ? mainPath.value : folder + plainName(name));
  return showDialog<string | typeof ALONE>(words.title(name), (close) => {
    const path = useSignal(suggested);
    const replaces = ownPaths.value.includes(path.value);
    return (
      <Form id="placing" onSubmit={() => close(path.value)}>
        <div class="row">
          <input
            value={path.value}
            list="own-paths"
            required
            pattern={replaces ? undefined : PATH_PATTERN}
            title={t().tree.pathRule}
            aria-label={t().tree.pathRule}
            onInput={({ currentTarget }) => path.value = currentTarget.value}
          />
          <Button
            label={replaces ? words.replace : words.add}
            look={suggestsAlone ? "plain" : "primary"}
          />
        </div>
        <datalist id="own-paths">
          {ownPaths.value.map((one) => <option key={one} value={one} />)}
        </datalist>
        <p class="muted">{replaces ? words.replaces : words.adds}</p>
        {canStandAlone && (
          <div class="row">
            <p class="grow">{words.alone}</p>
            <Button
              label={words.useAlone}
              look={suggestsAlone ? "primary" : "plain"}
              autofocus={suggestsAlone}
              onClick={() => close(ALONE)}
            />
          </div>
        )}
      </Form>
    );
  });
}

/** The file of the same name that is most like it, or else any that is much like it. */
function likelyPath(name: string, text: string): string | undefined {
  const lines = linesOf(text);
  const ranked = Object.entries(workspace.value.files).map(([path, other]) => {
    const theirs = linesOf(other);
    const shared = theirs.intersection(lines).size / Math.max(1, theirs.size, lines.size / 2);
    return { path, rank: shared + 2 * Number(path.split("/").at(-1) === plainName(name)) };
  });
  const [best] = ranked.sort((a, b) => b.rank - a.rank);
  return best.rank >= ALIKE ? best.path : undefined;
}

/** Without empty lines and lone braces, which all files share. */
function linesOf(text: string): Set<string> {
  return new Set(text.split("\n").filter((line) => /\w/.test(line)));
}

/** Without what a browser or a file manager adds to the name of a copy: sched (1).c is sched.c. */
function plainName(name: string): string {
  return name.replace(/[ (][^.]*(?=\.)/, "");
}
