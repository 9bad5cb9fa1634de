// The code that the machine runs.
import { computed, effect, signal } from "@preact/signals";
import { type Code, oneFile } from "./code.ts";
import { ignoreApiError } from "./errors.ts";
import { latestOnly } from "./latest.ts";
import { ask, connected, session } from "./state.ts";

/** Undefined for our own kernel, and for one that was built elsewhere. */
export const booted = signal<Code>();

/** The name of the kernel that was built elsewhere, if the machine runs one. */
export const uploadName = computed(() => {
  const { kind, name } = session.value?.kernel ?? {};
  return kind === "elf" ? name : undefined;
});

const fetchBooted = latestOnly(async () => {
  if (session.peek()!.kernel.kind !== "source") return void (booted.value = undefined);
  const found = await ask("GET /api/sessions/{id}/files").catch(ignoreApiError);
  if (found?.files) booted.value = codeFrom(found.name, found.files);
});

/** The server names files as the compiler saw them, and what was sent by its own name. */
export function codeFrom(name: string, files: Code["files"]): Code {
  const [first, ...others] = Object.entries(files);
  return others.length === 0 && !first[0].includes("/") ? oneFile(...first) : { name, files };
}

/** A kernel without a version may be another after every boot. */
const kernelIdentity = computed(() => {
  const { kernel, epoch } = session.value ?? {};
  return connected.value && `${kernel?.kind} ${kernel?.version ?? epoch}`;
});
effect(() => {
  if (kernelIdentity.value) queueMicrotask(fetchBooted);
});
