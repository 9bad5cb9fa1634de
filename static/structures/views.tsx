// The envs, their address spaces and the check, drawn from what the server read.
import type { VNode } from "preact";
import type {
  CheckResult,
  EnvView,
  OsView,
  PageTableView,
  TranslationView,
} from "../client/types.ts";
import { FrameLink } from "../debugger/lists.tsx";
import { pathOf } from "../model/project.ts";
import { language } from "../text/mod.ts";
import { Table } from "../ui/data_view.tsx";
import { Notice } from "../ui/notice.tsx";
import { Note } from "./parts.tsx";
import * as state from "./state.ts";
import { words } from "./words.ts";

export function Envs({ envs = [], runQueue }: OsView): VNode {
  const current = envs.findIndex(({ id }) => id === state.env.value);
  const { id, asid, parent = "–", priority = "–" } = envs[current] ?? {};
  const rows = envs.map((env) => [
    <EnvLink key="id" id={env.id} />,
    env.program,
    statusOf(env),
    env.runs,
    env.pages,
    env.pc?.slice(2),
  ]);
  return (
    <>
      {envs.length === 0
        ? <Note>{words().noEnvs}</Note>
        : <Table columns={words().envColumns} rows={rows} current={current} />}
      {id && (
        <Note>{id}: {words().parent} {parent} · {words().priority} {priority} · ASID {asid}</Note>
      )}
      {runQueue && (
        <p id="run-queue">
          <span class="muted">{words().runQueue}</span> {runQueue.length === 0 && words().empty}
          {runQueue.map((id, index) => (
            <span key={index}>
              {index > 0 && " → "}
              <EnvLink id={id} />
            </span>
          ))}
        </p>
      )}
    </>
  );
}

function statusOf({ current, receiving, status }: EnvView): string {
  if (receiving) return words().receiving;
  return current ? words().running : words().statuses[status];
}

function EnvLink({ id }: { id: string }): VNode {
  const choose = (): void => {
    state.chosenEnv.value = id;
    state.showsPageTable.value = true;
  };
  return <button type="button" class="link" onClick={choose}>{id}</button>;
}

export function Mappings({ mappings, total }: PageTableView): VNode {
  const rows = mappings.map(({ va, physical, flags, ref }) => [va, physical, flags.join(" "), ref]);
  return <Table columns={words().mappingColumns} rows={rows} total={total} />;
}

export function Tlb({ tlb }: OsView): VNode {
  const rows = tlb.filter(({ valid }) => valid)
    .map(({ index, va, asid, physical, flags }) => [index, va, asid, physical, flags.join(" ")]);
  if (rows.length === 0) return <Note>{words().noTlb}</Note>;
  return <Table columns={words().tlbColumns} rows={rows} />;
}

export function Translation(view: TranslationView): VNode {
  const { segment, directoryIndex, tableIndex, offset, steps, physical } = view;
  return (
    <ol>
      <li>
        {directoryIndex === undefined
          ? words().direct(segment)
          : words().split(directoryIndex, tableIndex!, `0x${offset!.toString(16)}`)}
      </li>
      {steps.map(({ step, at, entry, flags, valid }) => (
        <li key={step}>
          {words().steps[step]} <code>{at && `[${at}] = `}{entry} {flags.join(" ")}</code>{" "}
          {!valid && <span class="tag bad">{entry ? words().invalid : words().miss}</span>}
        </li>
      ))}
      <li>
        <strong>
          {physical ? words().physical : words().unmapped} <code>{physical}</code>
        </strong>
      </li>
    </ol>
  );
}

export function Findings({ checked, sinceBoot, findings, off }: CheckResult): VNode {
  const isSound = checked && findings.length === 0;
  return (
    <>
      {findings.map(({ rule, message, culprit }) => (
        <Notice key={rule} tone="bad">
          <p>{message[language.value]}</p>
          {/* The message names the line already, so this is only for the link. */}
          {culprit && pathOf(culprit) && (
            <p>
              {words().brokenAt} <FrameLink frame={culprit} />
            </p>
          )}
        </Notice>
      ))}
      {isSound && <p class="good">{sinceBoot ? words().soundSinceBoot : words().soundNow}</p>}
      {isSound && !sinceBoot && <Note>{words().pastUnchecked}</Note>}
      {!checked && findings.length === 0 && <Note>{words().unchecked}</Note>}
      {off.map(({ reason }) => <Note key={reason.en}>{reason[language.value]}</Note>)}
    </>
  );
}
