// A starter: choosing its files, seeing what a student would get, and carrying a change to branches.
import { type Signal, signal, useSignal } from "@preact/signals";
import { zipSync } from "fflate";
import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { account } from "../assignment/state.ts";
import { api, type ApiError, type Values } from "../client/http.ts";
import type { Preview, StaffAssignment, Starter } from "../client/types.ts";
import { FileButton } from "../ui/button.tsx";
import { question, showDialog } from "../ui/dialog.tsx";
import { Notice } from "../ui/notice.tsx";
import { toast } from "../ui/toast.tsx";
import { CodeView } from "./code_view.tsx";
import { explainError } from "./errors.ts";
import { asUpload, confirm, Refusal, showForm } from "./forms.tsx";
import { Chooser, Copyable, Remarks, SearchBox } from "./parts.tsx";
import { labelOf, matches, people, uploadMib } from "./staff_state.ts";
import { words } from "./words.ts";

export function StarterChooser({ chosen }: { chosen: Signal<File | undefined> }): VNode {
  const w = words();
  const chooseFolder = async (all: File[]): Promise<void> => {
    // Its history may hold a solution.
    const files = all.filter((file) => !file.webkitRelativePath.split("/").includes(".git"));
    // A folder that the server would refuse only freezes the page while it is read.
    const most = uploadMib.value ?? Infinity;
    if (files.reduce((sum, { size }) => sum + size, 0) > most * 2 ** 20) {
      return toast("error", w.folderTooLarge(most));
    }
    const entries = await Promise.all(
      files.map(async (
        file,
      ) => [file.webkitRelativePath, new Uint8Array(await file.arrayBuffer())]),
    );
    const zip = zipSync(Object.fromEntries(entries)) as Uint8Array<ArrayBuffer>;
    chosen.value = new File([zip], all[0].webkitRelativePath.split("/")[0]);
  };
  return (
    <div class="row wrapping">
      <FileButton label={w.chooseFolder} isFolder onChoose={chooseFolder} />
      <FileButton
        label={w.chooseZip}
        accept=".zip,.tar,.gz,.tgz"
        onChoose={([file]) => chosen.value = file}
      />
      <span class="muted" role="status">{chosen.value?.name ?? w.nothingChosen}</span>
    </div>
  );
}

export function sendStarter(name: string, file: File, query?: Values): Promise<Starter> {
  return api(
    "PUT /api/admin/assignments/{name}/starter",
    { name, ...query },
    asUpload("source", file),
  );
}

export function StarterChanges({ starter }: { starter: Starter }): VNode {
  const { files, added, changed, removed, remarks } = starter;
  const w = words();
  const isSame = added.length + changed.length + removed.length === 0;
  return (
    <>
      <Remarks remarks={remarks} />
      <p>{w.starterHas(files.length)} {isSame && w.starterIsSame}</p>
      <Paths label={w.removedFiles} paths={removed} />
      <Paths label={w.changedFiles} paths={changed} />
      <Paths label={w.addedFiles} paths={added} />
    </>
  );
}

function Paths({ label, paths }: { label: string; paths: string[] }): VNode | null {
  if (paths.length === 0) return null;
  return (
    <section>
      <h3>{label} · {paths.length}</h3>
      <pre class="paths" tabIndex={0}>{paths.join("\n")}</pre>
    </section>
  );
}

export function changeStarter({ name, branches }: StaffAssignment): Promise<void> {
  const w = words();
  const chosen = signal<File>();
  const remote = account.value!.repository.replace("://", "://admin@");
  const Fields = (): VNode => (
    <>
      <p>{w.starterHint}</p>
      <StarterChooser chosen={chosen} />
      <p class="muted">{w.starterByGit}</p>
      <Copyable text={`git push ${remote} HEAD:refs/heads/${name}`} />
    </>
  );
  return showForm(w.labelled(w.starter, name), w.continue, Fields, async () => {
    if (!chosen.value) throw new Refusal(w.chooseStarter);
    const starter = await sendStarter(name, chosen.value, { dryRun: "true" });
    const content = (
      <div class="form">
        <StarterChanges starter={starter} />
        {branches > 0 && <p>{w.branchesStay}</p>}
      </div>
    );
    if (!await question(w.beforeSaving, content, { save: w.save })) return false;
    await sendStarter(name, chosen.value);
  });
}

export function updateBranches({ name, outdated }: StaffAssignment): Promise<void> {
  const w = words();
  return confirm(w.update, name, w.updateHint(outdated), async () => {
    const { replaced, offered } = await api("POST /api/admin/assignments/{name}/update", { name });
    toast("success", w.updated(replaced.length, offered.length));
  });
}

export function showPreview({ name, conflicts }: StaffAssignment): Promise<unknown> {
  const w = words();
  return showDialog(w.labelled(w.preview, name), () => {
    const [text, chosen] = [useSignal(""), useSignal(conflicts[0]?.student ?? "")];
    const ids = people.value.filter((it) => matches(it, text.value)).map(({ id }) => id);
    const student = ids.includes(chosen.value) ? chosen.value : ids[0];
    return (
      <div class="large preview">
        <div class="row wrapping">
          <SearchBox text={text} />
          {student && (
            <Chooser
              label={w.student}
              chosen={chosen}
              options={ids.map((id) => [id, labelOf(id)])}
            />
          )}
        </div>
        {student
          ? <PreviewFor key={student} name={name} student={student} />
          : <p class="empty">{w.nobodyMatches}</p>}
      </div>
    );
  });
}

function PreviewFor({ name, student }: { name: string; student: string }): VNode {
  const w = words();
  const [preview, error] = [useSignal<Preview>(), useSignal<ApiError>()];
  useEffect(() => {
    api("GET /api/admin/assignments/{name}/preview", { name, student })
      .then((answer) => preview.value = answer, (refusal) => error.value = refusal);
  }, []);
  if (error.value) return <p class="empty bad" role="alert">{explainError(error.value)}</p>;
  if (!preview.value) return <p class="empty">{w.loading}</p>;
  const { conflicts, replaced, changed } = preview.value;
  return (
    <div class="split">
      <div class="verdict body">
        <p>{w.previewHint(labelOf(student))}</p>
        {conflicts.map(({ path, beside }) => (
          <Notice key={path} tone="warning">{w.conflict(path, beside)}</Notice>
        ))}
        {conflicts.length + replaced.length === 0 && <p class="good">{w.noConflict}</p>}
        <Paths label={w.replacedFiles} paths={replaced} />
        <Paths label={w.givenFiles} paths={changed} />
      </div>
      <CodeView code={preview.value} first={conflicts[0]?.path ?? changed[0]} />
    </div>
  );
}
