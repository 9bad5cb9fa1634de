// Importing a roster's file: its columns if they are not certain, and then the new tokens.
import { signal } from "@preact/signals";
import type { VNode } from "preact";
import { api, ApiError, newIdempotencyKey, request } from "../client/http.ts";
import type { Person, RosterAnswer, RosterPreview } from "../client/types.ts";
import { Button } from "../ui/button.tsx";
import { showDialog } from "../ui/dialog.tsx";
import { download } from "../ui/download.ts";
import { forget, recallJson, remember } from "../ui/storage.ts";
import { asUpload, Field, Refusal, Select, showForm, type Values } from "./forms.tsx";
import { Table } from "./parts.tsx";
import { words } from "./words.ts";

const LOST = "roster-import";

/**
 * An import that got no answer. With its key, the server gives the same tokens again. The key is of
 * no use without the admin token, so it may outlast the tab.
 */
export const lostImport = signal(recallJson<{ key: string; name: string }>(LOST));

export function sendRoster(file: File, query: Values): Promise<RosterAnswer> {
  return api("PUT /api/admin/roster", query, asUpload("roster", file));
}

export async function importRoster(file: File): Promise<void> {
  try {
    await importWith(file, {});
  } catch (error) {
    const preview = error instanceof ApiError && error.details.preview;
    if (!preview) throw error;
    askForColumns(file, preview);
  }
}

function askForColumns(file: File, { rows, columns, firstRow }: RosterPreview): Promise<void> {
  const w = words();
  const options = Object.entries(w.rosterFields);
  const width = Math.max(columns.length, ...rows.map(({ cells }) => cells.length));
  const indices = Array.from({ length: width }, (_, at) => at);
  const choosers = indices.map((at) => (
    <Field key={at} label={w.column(at + 1)}>
      <Select name={`column${at}`} options={options} chosen={columns[at] ?? "-"} />
    </Field>
  ));
  const Fields = (): VNode => (
    <div class="form wide">
      <p>{w.columnsUnclear}</p>
      <Table
        headers={[w.row, ...choosers]}
        rows={rows}
        keyOf={({ row }) => row}
        cells={({ row, cells }) => [row, ...indices.map((at) => cells[at])]}
      />
      <Field
        label={w.firstRow}
        name="firstRow"
        type="number"
        min={1}
        required
        defaultValue={String(firstRow)}
      />
    </div>
  );
  return showForm(w.labelled(w.importRoster, file.name), w.import, Fields, (values) => {
    const named = indices.map((at) => values[`column${at}`]);
    const read = named.filter((it) => it !== "-");
    const hasName = read.includes("name") || read.includes("firstName") ||
      read.includes("lastName");
    if (!read.includes("id") || !hasName || new Set(read).size < read.length) {
      throw new Refusal(w.columnsNeeded);
    }
    return importWith(file, { columns: named.join(), firstRow: values.firstRow });
  });
}

async function importWith(file: File, query: Values): Promise<void> {
  const plan = await sendRoster(file, { ...query, dryRun: "true" });
  if (plan.withdrawn) askWhoReturns(file, query, plan.withdrawn, plan);
  else await enrol(file, query, plan);
}

function askWhoReturns(
  file: File,
  query: Values,
  withdrawn: Person[],
  plan: RosterAnswer,
): Promise<void> {
  const w = words();
  const Fields = (): VNode => (
    <>
      <p>{w.whoReturns}</p>
      {withdrawn.map(({ id, name }) => (
        <label key={id} class="check">
          <input type="checkbox" name={id} />
          {`${id} ${name}`}
        </label>
      ))}
    </>
  );
  return showForm(w.labelled(w.importRoster, file.name), w.import, Fields, (ticked) => {
    const restore = Object.keys(ticked).join();
    return enrol(file, restore ? { ...query, restore } : query, plan);
  });
}

/** The tokens are saved at once, since the server keeps only their hashes. */
async function enrol(file: File, query: Values, plan: RosterAnswer): Promise<void> {
  const count = async (): Promise<number> => (await api("GET /api/admin/roster")).students.length;
  const before = await count();
  const tokens = await fetchTokens(file, query);
  const hasTokens = (await tokens.text()).includes("#token=");
  const save = (): void => download("tokens.csv", tokens);
  if (hasTokens) save();
  const after = await count();
  const w = words();
  const { columns = [], skipped = [], notInFile = [] } = plan;
  const read = columns.map(({ field, column, header }) =>
    w.labelled(w.rosterFields[field], header ?? w.column(column))
  );
  showDialog(w.importRoster, () => (
    <>
      <p>
        {w.enrolled(after - before, after)} {notInFile.length > 0 && w.notInFile(notInFile.length)}
      </p>
      <section>
        <h3>{w.columnsRead}</h3>
        <p>{read.join(" · ")}</p>
      </section>
      {skipped.length > 0 && (
        <section>
          <h3>{w.rowsSkipped}</h3>
          <pre class="paths" tabIndex={0}>
            {skipped.map(({ sheet, row, text }) => [sheet, row, text].filter(Boolean).join(" · ")).join("\n")}
          </pre>
        </section>
      )}
      {hasTokens && <p>{w.tokensSaved}</p>}
      {hasTokens && <Button label="tokens.csv" icon="download" onClick={save} />}
    </>
  ));
}

async function fetchTokens(file: File, query: Values): Promise<Blob> {
  const earlier = lostImport.value;
  const sent = earlier ?? { key: newIdempotencyKey(), name: file.name };
  remember(LOST, JSON.stringify(sent));
  try {
    const path = `admin/roster?${new URLSearchParams({ ...query, format: "csv" })}`;
    const answer = await request("PUT", path, asUpload("roster", file), {
      "Idempotency-Key": sent.key,
    });
    const tokens = await answer.blob();
    // Another file's answer does not bring the tokens that were lost.
    if (sent.name === file.name) forget(LOST);
    return tokens;
  } catch (error) {
    if (!(error instanceof ApiError)) throw new ApiError(0, "unreachable", String(error));
    if (!earlier && error.code !== "unreachable") forget(LOST);
    throw error;
  } finally {
    lostImport.value = recallJson(LOST);
  }
}
