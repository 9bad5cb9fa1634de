// The values that are read on request: the parts of a variable, the globals, and watches.
import { signal } from "@preact/signals";
import type { ApiError } from "../client/http.ts";
import type { Variable } from "../client/types.ts";
import { ignoreApiError } from "../model/errors.ts";
import { latestOnly } from "../model/latest.ts";
import { openPath, textOf } from "../model/project.ts";
import { ask } from "../model/state.ts";
import { frame, frameIndex } from "./state.ts";

type Value = Variable & { children: Variable[] };

export interface Values {
  globals: Variable[];
  /** By expression: the watches, and the variables that are open. */
  read: Map<string, Value | ApiError>;
}

export const watches = signal<string[]>([]);
/** The expressions whose parts are on show. They stay open from one stop to the next. */
export const opened = signal<string[]>([]);
export const showsGlobals = signal(false);
export const values = signal<Values>({ globals: [], read: new Map() });

export function toggleOpen(expression: string): void {
  const others = opened.value.filter((one) => one !== expression);
  opened.value = others.length < opened.value.length ? others : [...others, expression];
}

const readValues = latestOnly(async () => {
  const asked = frame.peek();
  const inFrame = { frame: frameIndex.peek() };
  if (!asked) return;
  const read: Values["read"] = new Map();
  const readOpen = (variables: Variable[]): Promise<unknown> =>
    Promise.all(
      variables.filter(({ expandable, expression }) =>
        expandable && opened.peek().includes(expression)
      )
        .map(({ expression }) => readOne(expression)),
    );
  const asking = new Set<string>();
  const readOne = async (expression: string): Promise<void> => {
    if (asking.has(expression)) return;
    asking.add(expression);
    const value = await ask("GET /api/sessions/{id}/debug/value", { ...inFrame, expression })
      .catch((error: ApiError) => ignoreApiError(error) ?? error);
    read.set(expression, value);
    if ("children" in value) await readOpen(value.children);
  };
  const globals = showsGlobals.peek() ? await readGlobals(inFrame) : [];
  await Promise.all([readOpen([...asked.variables, ...globals]), ...watches.peek().map(readOne)]);
  if (asked === frame.peek()) values.value = { globals, read };
});

/** Those that the open file names come first. */
async function readGlobals(inFrame: { frame: number }): Promise<Variable[]> {
  const answer = await ask("GET /api/sessions/{id}/debug/globals", inFrame).catch(ignoreApiError);
  const named = new Set(textOf(openPath.peek()).match(/\w+/g));
  const rank = ({ name }: Variable): number => named.has(name) ? 0 : 1;
  return answer?.variables.sort((a, b) => rank(a) - rank(b)) ?? [];
}

for (const subject of [frame, watches, opened, showsGlobals]) subject.subscribe(() => readValues());
