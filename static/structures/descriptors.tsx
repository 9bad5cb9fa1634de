// What each env has open, and the pipes between them.
import type { VNode } from "preact";
import type { DescriptorView, OsView, PipeView } from "../client/types.ts";
import { Note } from "./parts.tsx";
import { words } from "./words.ts";

export function Descriptors({ envs = [], pipes = [] }: OsView): VNode {
  const holders = envs.filter(({ descriptors }) => descriptors?.length);
  if (holders.length === 0) return <Note>{words().noDescriptors}</Note>;
  const nameOf = ({ kind, name, pipe }: DescriptorView): string => {
    if (kind === "pipe") return pipeName(pipes.findIndex(({ id }) => id === pipe));
    return name ?? words().descriptorKinds[kind];
  };
  return (
    <>
      {holders.map(({ id, program, descriptors }) => (
        <div key={id} class="holder">
          <p>
            <code>{id}</code> <span class="muted">{program}</span>
          </p>
          <ul>
            {descriptors!.map((descriptor) => (
              <li key={descriptor.number} class="descriptor" data-kind={descriptor.kind}>
                <b>{descriptor.number}</b> {nameOf(descriptor)}{" "}
                <span class="muted">
                  {words().modes[descriptor.mode]}
                  {descriptor.kind === "file" && ` @${descriptor.offset}`}
                </span>
              </li>
            ))}
          </ul>
        </div>
      ))}
      {pipes.map((pipe, index) => <Pipe key={pipe.id} pipe={pipe} name={pipeName(index)} />)}
    </>
  );
}

/** By letter, since a number would read as a descriptor's. */
function pipeName(index: number): string {
  return words().pipe(String.fromCharCode(65 + index % 26) + "'".repeat(index / 26));
}

function Pipe({ pipe, name }: { pipe: PipeView; name: string }): VNode {
  const { writers, readers, waiting, capacity } = pipe;
  const share = Math.max(0, Math.min(1, waiting / capacity));
  return (
    <div class="pipe">
      <Ends ends={writers} label={words().writers} />
      <span aria-hidden>→</span>
      <p class="pipe-buffer" style={{ "--filled": `${100 * share}%` }}>
        <b>{name}:</b> {waiting} / {capacity} B
      </p>
      <span aria-hidden>→</span>
      <Ends ends={readers} label={words().readers} />
    </div>
  );
}

function Ends({ ends, label }: { ends: PipeView["readers"]; label: string }): VNode {
  return (
    <ul>
      <li class="muted">{label}</li>
      {ends.length === 0 && <li class="bad">{words().closed}</li>}
      {ends.map(({ env, descriptor }) => (
        <li key={env + descriptor}>
          <code>{env}</code> <b>{descriptor}</b>
        </li>
      ))}
    </ul>
  );
}
