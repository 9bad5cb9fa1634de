import { releasedCommands } from "../../released.ts";
import { booted, replaceKernel, reset } from "./boot.ts";
import * as debug from "./debug.ts";
import { attachGdb, detachGdb, sendToGdb } from "./gdb.ts";
import { disassembly, disk, image, memory, registers, tlb } from "./inspect.ts";
import { type } from "./keyboard.ts";
import { batch, perform, view } from "./operations.ts";
import * as os from "./os.ts";
import { state, update } from "./state.ts";
import { seek, timeline } from "./timeline.ts";

/** Commands that do not read the database, so that a run of them can share one commit. */
export const QUICK_COMMANDS = {
  ...{ perform, batch, type, state, update, view, sendToGdb },
  ...releasedCommands(perform),
};

/** What can be asked of a session's machine. Each returns its result, or a task that does. */
export const SESSION_COMMANDS = {
  ...QUICK_COMMANDS,
  ...{ reset, replaceKernel, booted, timeline, seek, attachGdb, detachGdb },
  ...{ registers, tlb, memory, disassembly, disk, image },
  ...debug,
  ...os,
};
