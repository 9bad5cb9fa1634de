import { releasedCommands } from "../../released.ts";
import type { Runner } from "../runner.ts";
import { booted, replaceKernel, reset } from "./boot.ts";
import * as debug from "./debug.ts";
import { attachGdb, detachGdb, sendToGdb } from "./gdb.ts";
import * as inspect from "./inspect.ts";
import * as keyboard from "./keyboard.ts";
import * as operations from "./operations.ts";
import * as os from "./os.ts";
import * as races from "./races.ts";
import { state, update } from "./state.ts";
import * as timeline from "./timeline.ts";

/** Commands that do not read the database, so that a run of them can share one commit. */
export const QUICK_COMMANDS = {
  ...operations,
  ...releasedCommands(operations.perform),
  ...keyboard,
  state,
  /** Any command brings a session into memory. This one does no more. */
  load: (_: Runner): void => {},
  sendToGdb,
};

/** What can be asked of a session's machine. Each returns its result, or a task that does. */
export const SESSION_COMMANDS = {
  ...QUICK_COMMANDS,
  ...debug,
  ...inspect,
  ...os,
  ...races,
  ...timeline,
  update,
  booted,
  reset,
  replaceKernel,
  attachGdb,
  detachGdb,
};
