import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { CommitFiles } from "../client/types.ts";
import { Chooser } from "./parts.tsx";
import { words } from "./words.ts";

/** A tree's files, one at a time. It opens on `first` if that is among them. */
export function CodeView({ code, first }: { code: CommitFiles; first?: string }): VNode {
  const { commit, files, omitted } = code;
  const paths = Object.keys(files).sort();
  const likely = [first, "kern/pmap.c", paths.find((path) => path.endsWith(".c")), paths[0]];
  const chosen = useSignal(likely.find((path) => paths.includes(path!)) ?? "");
  const lines = files[chosen.value]?.trimEnd().split(/\r?\n/) ?? [];
  return (
    <div class="files">
      <div class="bar">
        {paths.length > 0 && (
          <Chooser label={words().file} chosen={chosen} options={paths.map((it) => [it, it])} />
        )}
        <code class="muted ellipsis grow">{commit}</code>
      </div>
      <ol key={chosen.value} class="code" tabIndex={0}>
        {lines.map((line, at) => <li key={at}>{line}</li>)}
      </ol>
      {omitted.length > 0 && (
        <p class="muted ellipsis omitted">{words().omitted} {omitted.join(", ")}</p>
      )}
    </div>
  );
}
