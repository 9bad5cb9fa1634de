import { assert, describe, it } from "./support/bdd.ts";

/** What each folder's mod.ts has exported in a release. Names are only ever added here. */
const RELEASED = {
  "buddy": `BuddySession CALL_BUDGET MAX_REQUEST MAX_VIOLATIONS PAGE_SIZE Referee addressLists
    buddyOf describeRequest explainWreck finding inRegion missingSymbols pagesFor
    parseAddress parseSize toViolation wreckOfGuest`,
  "cli": "main",
  "debug": "GdbStub",
  "exercises/common": `ASIDS SPACES Spaces blameBoot map ofHomework startCall unmap wrongCount`,
  "exercises/labs": `CONTRACTS Image Kernel boot defineLab field flaw hold judge labOperation resume
    runToRest setUp text`,
  "exercises/labs/contracts": "CONTRACTS",
  "grader": `GRADER_LIMITS Grader POINTS REPORT_COLUMNS TOTAL_SCORE csvLine describeDiagnostic
    gradeKernel printable reportCells`,
  "http": "startServer",
  "judge": `Bench Breach CALL_BUDGET Guest UNSET_WORD defineExercise describePlace describeWreck
    explainWreck finding judge outcomeOfBreach wreckOfGuest wreckOfHostCall`,
  "machine": `CALL_OUT_ADDRESS ENGINES INSTRUCTIONS MAX_DISK_BYTES Machine PAGE_BYTES RAM_BYTES
    REGISTER_NAMES Snapshot decode describeLocation disassemble explainCrash
    explainFault frameUsage isElf parseElf symbolWithOffset`,
  "machine/elf": "describeLocation isElf parseElf symbolWithOffset",
  "sessions": "LIMITS Sessions checkRetry",
  "toolchain": `TOOLCHAIN_LIMITS Toolchain builtinKernel listSubmissions readSubmission
    readSubmissionPath`,
};

describe("a program written against a release", () => {
  for (const [folder, names] of Object.entries(RELEASED)) {
    it(`can import all its names from src/${folder}`, async () => {
      const exported = await import(`../src/${folder}/mod.ts`);
      assert.deepEqual(names.split(/\s+/).filter((name) => !(name in exported)), []);
    });
  }
});
