import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { CommitFiles } from "../client/types.ts";
import { Button } from "../ui/button.tsx";
import { Chooser } from "./parts.tsx";
import { words } from "./words.ts";

interface CodeProps {
  code: CommitFiles;
  first?: string;
  /** With it, files that cannot be shown can be chosen too. */
  onDownload?: (path: string) => unknown;
}

/** A tree's files, one at a time. It opens on `first` if that is among them. */
export function CodeView({ code, first, onDownload }: CodeProps): VNode {
  const { commit, files, omitted } = code;
  const paths = [...Object.keys(files), ...onDownload ? omitted : []].sort();
  const likely = [first, "kern/pmap.c", paths.find((path) => path.endsWith(".c")), paths[0]];
  const chosen = useSignal(likely.find((path) => paths.includes(path!)) ?? "");
  const lines = files[chosen.value]?.trimEnd().split(/\r?\n/) ?? [];
  // A PDF need not hold a zero byte, by which the server knows what is not text.
  const isText = !omitted.includes(chosen.value) && !lines[0]?.startsWith("%PDF-");
  return (
    <div class="files">
      <div class="bar">
        {paths.length > 0 && (
          <Chooser label={words().file} chosen={chosen} options={paths.map((it) => [it, it])} />
        )}
        <code class="muted ellipsis grow">{commit}</code>
        {onDownload && paths.length > 0 && (
          <Button
            label={words().download}
            icon="download"
            onClick={() => onDownload(chosen.value)}
          />
        )}
      </div>
      {onDownload && !isText
        ? <p class="empty">{words().notShown}</p>
        : (
          <ol key={chosen.value} class="code" tabIndex={0}>
            {lines.map((line, at) => <li key={at}>{line}</li>)}
          </ol>
        )}
      {!onDownload && omitted.length > 0 && (
        <p class="muted ellipsis omitted">{words().omitted} {omitted.join(", ")}</p>
      )}
    </div>
  );
}
