// What the actions of `moslab course` share.
import type { StaffAssignment } from "../../api/mod.ts";
import { type Arguments, usageError } from "../arguments.ts";
import type { Server } from "./server.ts";
import { assignmentsText } from "./text.ts";

const TEXT = { type: "string" } as const;
const FLAG = { type: "boolean" } as const;
export const SETTINGS = {
  exercise: TEXT,
  starter: TEXT,
  "based-on": TEXT,
  opens: TEXT,
  due: TEXT,
  counts: TEXT,
  feedback: TEXT,
  cooldown: TEXT,
  weight: TEXT,
  "late-penalty": TEXT,
  groups: TEXT,
  sitting: { type: "string", multiple: true } as const,
  networks: TEXT,
  "dry-run": FLAG,
};

export const OPTIONS = {
  server: TEXT,
  json: FLAG,
  csv: FLAG,
  code: FLAG,
  tokens: TEXT,
  columns: TEXT,
  "first-row": TEXT,
  restore: TEXT,
  group: TEXT,
  student: TEXT,
  reason: TEXT,
  assignment: TEXT,
  shift: TEXT,
  only: { type: "string", multiple: true } as const,
  details: FLAG,
  ...SETTINGS,
};

export type Values = Arguments<typeof OPTIONS>["values"];

export interface Result {
  /** For --json. */
  answer?: unknown;
  text: string;
  /** The exit status, if only a part was done. */
  status?: number;
}

export interface Action {
  /** Its operands, as the usage writes them. */
  takes: string;
  options?: string[];
  run(server: Server, operands: string[], values: Values): Promise<Result>;
}

export const part = encodeURIComponent;
export const at = (name: string): string => `admin/assignments/${part(name)}`;

export async function ask<Shape>(
  server: Server,
  request: string,
  show: (answer: Shape) => string,
  content?: object,
): Promise<Result> {
  const [method, path] = request.split(" ");
  const answer = await server.json<Shape>(method, path, content);
  return { answer, text: show(answer) };
}

/** For a file that cannot be read or written. */
export const cannot = (action: string) => (error: Error): never => {
  throw usageError(`Cannot ${action}: ${error.message.replace(/ \(os error.*/s, "")}.`);
};

export const oneAssignment = (it: StaffAssignment): string => assignmentsText([it]);
