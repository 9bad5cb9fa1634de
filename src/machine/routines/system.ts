/** The system instructions of every trap. cpu/system.ts has the others. */
import { state } from "../cpu/generated.ts";
import { INSTRUCTIONS } from "../cpu/instructions.ts";
import { Exception, Vector } from "../cpu/semantics.ts";
import * as r from "../cpu/state.ts";
import { CPU_STATE } from "../memory/arena.ts";
import { type Code, when } from "../wasm/code.ts";
import * as w from "../wasm/ops.ts";
import { and, eq, i32 } from "../wasm/ops.ts";
import { expectRetry } from "./bus.ts";
import { call, DONE, routine, type Routines, run, tailCall } from "./calls.ts";
import { inUserMode, returnFromException } from "./exceptions.ts";
import { probe, readEntry } from "./tlb.ts";

/** The fields of `mtc0` that hold its register and select. */
const CP0_FIELDS = 0xf807;

function system(word: Code): Code {
  const on = (name: string, body: Code, fields = { mask: 0, match: 0 }): Code => {
    const { mask, match } = INSTRUCTIONS.find((instruction) => instruction.name === name)!;
    return when(eq(and(word, i32(mask | fields.mask)), i32(match | fields.match)), body + DONE);
  };
  const rt = w.load(4, and(w.shr(word, i32(14)), i32(124)), CPU_STATE);
  const toEntryHi = { mask: CP0_FIELDS, match: (r.ENTRY_HI - r.CP0) << 11 };
  const isPrivileged = w.or(w.eqz(inUserMode()), and(state(r.STATUS), i32(r.STATUS_CU0)));
  return on("syscall", run("raise", i32(Exception.Sys), i32(0), i32(Vector.general))) +
    when(
      isPrivileged,
      on("eret", returnFromException()) +
        on("tlbp", probe()) +
        on("tlbwr", run("writeEntry", call("nextRandomIndex")) + expectRetry()) +
        on("mtc0", run("setEntryHi", rt), toEntryHi) +
        on("tlbwi", run("writeEntry", state(r.INDEX))) +
        on("tlbr", readEntry()),
    ) + tailCall("hostSystem", word);
}

export function systemRoutines(): Routines {
  return { system: routine(system) };
}
