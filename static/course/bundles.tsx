// Importing students' existing repositories from git bundles.
import { signal } from "@preact/signals";
import { api, ApiError } from "../client/http.ts";
import { FileButton } from "../ui/button.tsx";
import { showDialog } from "../ui/dialog.tsx";
import { Notice } from "../ui/notice.tsx";
import { explainError } from "./errors.ts";
import { asUpload } from "./forms.tsx";
import { refresh } from "./live.ts";
import { Copyable, Table } from "./parts.tsx";
import { uploadMib } from "./staff_state.ts";
import { words } from "./words.ts";

interface Result {
  file: string;
  isImported: boolean;
  text: string;
}

export async function importBundles(): Promise<void> {
  const w = words();
  const results = signal<Result[]>([]);
  const chosen = signal(0);
  let queue = Promise.resolve();
  const add = (files: File[]): void => {
    chosen.value += files.length;
    for (const file of files) {
      queue = queue.then(async () => {
        const result = await send(file);
        results.value = [...results.value, result];
      });
    }
  };
  await showDialog(w.importRepositories, () => {
    const imported = results.value.filter((it) => it.isImported).length;
    const failed = results.value.length - imported;
    const waiting = chosen.value - results.value.length;
    return (
      <div class="form wide bundles">
        <p>{uploadMib.value && w.bundlesHint(uploadMib.value)}</p>
        <Copyable text="git bundle create ID.bundle --all" />
        <p class="muted">{w.bundlesRule}</p>
        <div class="row">
          <FileButton label={w.chooseBundles} look="primary" multiple onChoose={add} />
        </div>
        {chosen.value > 0 && (
          <Notice role="status" tone={failed > 0 ? "warning" : undefined}>
            {w.bundlesDone(imported, failed, waiting)}
          </Notice>
        )}
        <Table
          headers={[w.file, w.status]}
          rows={[...results.value.entries()].sort(([, a], [, b]) => +a.isImported - +b.isImported)}
          keyOf={([at]) => at}
          cells={([, { file, isImported, text }]) => [
            file,
            <div key="text" class={isImported ? "wrap" : "wrap bad"}>{text}</div>,
          ]}
        />
      </div>
    );
  });
  await queue;
  refresh();
}

async function send(file: File): Promise<Result> {
  const w = words();
  const failure = (text: string): Result => ({ file: file.name, isImported: false, text });
  const [, student] = /^(\w.*?)(\.git)?\.bundle$/i.exec(file.name) ?? [];
  if (!student) return failure(w.bundleName);
  // A browser may not show the answer to an upload that is cut off.
  const most = uploadMib.value ?? Infinity;
  if (file.size > most * 2 ** 20) return failure(w.bundleTooLarge(most));
  try {
    const upload = asUpload("bundle", file);
    const { branches } = await api("POST /api/admin/roster/{student}/bundle", { student }, upload);
    return { file: file.name, isImported: true, text: w.bundleImported(branches.join(", ")) };
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return failure(explainError(error));
  }
}
