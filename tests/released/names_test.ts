import { assert, describe, it } from "../support/bdd.ts";

/** The values that each mod.ts, and the module "moslab", has exported in a release. See types.ts. */
const RELEASED = {
  "api": `ANSWERS Address Allocation BenchStatus Binary BuddyView COURSE_ANSWERS Call CheckResult
    CodeLocation CommitFiles Count Counting DebugStop Diagnosis Diagnostic Draft DraftSave
    DraftVersion Enrolled EnvView ErrorBody ErrorDetail Exercise Failure Feedback Files Frame
    FreeLists Grade GradeTable Graded Hex Info Instruction KernelLabel ListedExercise ListedReport
    Me Memory Mistake Mistakes Operation OsView OwnAssignment PageRun PageTableView Person Point
    RELEASED_ANSWERS RELEASED_FIELDS Registers Release Report ResolvedBreakpoint RosterAnswer
    Session SessionState ShownReport Size StaffAssignment Step StepResult SubmissionView Terms
    Text Timeline TimelineState TlbEntry TranslationView Update Variable View Violation
    Violations`,
  "buddy": `BuddySession CALL_BUDGET MAX_REQUEST MAX_VIOLATIONS PAGE_SIZE Referee addressLists
    buddyOf describeRequest explainWreck finding inRegion missingSymbols pagesFor parseAddress
    parseSize toViolation wreckOfGuest`,
  "cli": `main`,
  "course": `ADMIN COURSE_LIMITS Course ONLY_SOURCE STAFF backUpAll cutDown gradeTableAsCsv
    isStaff narrator readRosterFile spreadsheet`,
  "debug": `DEBUG_ACTIONS DebugInfo GdbStub MAX_BREAKPOINTS MAX_CHILDREN NO_TRAP Playback Recorder
    STOP_REASONS SourceDebugger Target Value bytesOf bytesOfWord describeFrame fieldOf integerIn
    isKernelAddress jumpTarget pointerType stackOf`,
  "moslab": `ASID_MASK BLANKS_SECTION Bench Breach CALL_BUDGET CALL_OUT_ADDRESS CHECK_RULES
    ENV_FREE ENV_NOT_RUNNABLE ENV_RUNNABLE Envs GRADER_LIMITS Guest KSEG0 KSTACKTOP KernelWatch
    LINK_BYTES MAX_LISTED_MAPPINGS MAX_VIOLATIONS MosTarget PAGE_COUNT PAGE_SIZE PTE_COW
    PTE_C_CACHEABLE PTE_D PTE_FLAGS PTE_G PTE_HARDFLAG_SHIFT PTE_LIBRARY PTE_V Pages Random Struct
    TABLE_ENTRIES THE_KERNEL UENVS UNSET_WORD UPAGES USTACKTOP UTEXT UTOP UVPT addressField
    addressIn checkKernel choiceField debugMos defineExercise describePlace describeWreck diagnose
    directoryIndex entriesOf explainWreck findPageLayout findPageStruct finding flagNames hex
    integerField isDirectory isMissing isRam isWellLinked judge kernelAddressOf mappingsOf
    missingSymbols notNow operation operationOf osView outcomeOfBreach pageAt pageOfAddress
    pageOfEntry pageTableView parseStep parseSteps pointerTo quoted readAddress readSize readWord
    referringField refusalOf resolveStep showStep sizeField stepForms tableIndex tablesOf
    textField tlbLookup tlbPages toViolation totalOf translate translationView walkList walkPages
    walkQueue withDefaults wreckOfGuest wreckOfHostCall writeWord`,
  "exercises/buddy": `BuddySession CALL_BUDGET MAX_REQUEST MAX_VIOLATIONS PAGE_SIZE Referee
    addressLists buddyOf describeRequest explainWreck finding inRegion missingSymbols pagesFor
    parseAddress parseSize toViolation wreckOfGuest`,
  "exercises/common": `ASIDS BOUNDARIES BOUNDARY FLAGS LONG_LAYOUTS LONG_RANGE SPACE SPACES Spaces
    blameBoot checkRange flagsField map mapStep narrower near ofHomework pageField pgdirOf scatter
    someFlags someRange spellFlags startCall touch unmap wrongCount`,
  "exercises/labs/contracts": `CONTRACTS`,
  "exercises/labs": `ASID_COUNT BUFFER_BYTES CAST CAUSE_IP7 CONTRACTS CONVERSION EXCEPTION_NAMES
    Image KERNBASE Kernel MEMORY_STATES NODE PERMISSIONS STATUS UCOW UTEMP VECTORS allocatedEnv
    boot bootFor copyCheck defineLab differs envNamed exceptionCode field flaw formatted hold
    judge labOperation layoutCheck loadTlb mapNewPage misplacedVector newPage outWord park
    programOf resume runToRest setTimer setUp showResult staleEntry switchTo syscallCount text
    turnCheck turnIsOver withMemory wrongArguments wrongClock wrongResult`,
  "exercises": `DEFAULT_EXERCISE addExercise addExercisesIn allExercises describeExercise
    describeFault findExercise listedExercise loadExercise`,
  "grader": `GRADER_LIMITS Grader POINTS REPORT_COLUMNS TOTAL_SCORE csvLine describeDiagnostic
    gradeKernel printable reportCells reportColumns`,
  "http": `startServer`,
  "http/routes/course": `staffRoutes studentRoutes`,
  "judge": `BLANKS_SECTION Bench Breach CALL_BUDGET CALL_OUT_ADDRESS GRADER_LIMITS Guest
    MAX_VIOLATIONS Random THE_KERNEL UNSET_WORD addressField choiceField defineExercise
    describePlace describeWreck explainWreck finding integerField isMissing judge missingSymbols
    notNow operation operationOf outcomeOfBreach parseStep parseSteps quoted readAddress readSize
    referringField refusalOf resolveStep showStep sizeField stepForms textField toViolation
    totalOf withDefaults wreckOfGuest wreckOfHostCall`,
  "machine/elf": `ByteReader RangeIndex describeLocation isElf parseElf stringAt
    symbolWithOffset`,
  "machine": `ByteReader CALL_OUT_ADDRESS DRIVES ENGINES INSTRUCTIONS MAX_DISK_BYTES Machine
    PAGE_BYTES RAM_BYTES REGISTER_NAMES RangeIndex Snapshot decode describeLocation disassemble
    engineCode explainCrash explainFault explainWarning frameUsage isElf parseElf stringAt
    symbolWithOffset useEngineCode`,
  "mos/check": `CHECK_RULES KernelWatch checkKernel`,
  "mos": `ASID_MASK CHECK_RULES ENV_FREE ENV_NOT_RUNNABLE ENV_RUNNABLE Envs KSEG0 KSTACKTOP
    KernelWatch LINK_BYTES MAX_LISTED_MAPPINGS MosTarget PAGE_COUNT PAGE_SIZE PTE_COW
    PTE_C_CACHEABLE PTE_D PTE_FLAGS PTE_G PTE_HARDFLAG_SHIFT PTE_LIBRARY PTE_V Pages Struct
    TABLE_ENTRIES UENVS UPAGES USTACKTOP UTEXT UTOP UVPT addressIn checkKernel debugMos diagnose
    directoryIndex entriesOf findPageLayout findPageStruct flagNames isDirectory isRam
    isWellLinked kernelAddressOf mappingsOf osView pageAt pageOfAddress pageOfEntry pageTableView
    pointerTo readWord tableIndex tablesOf tlbLookup tlbPages translate translationView walkList
    walkPages walkQueue writeWord`,
  "sessions": `LIMITS OVERLOADED Sessions UnderWay checkRetry exerciseOf`,
  "sessions/worker/commands": `QUICK_COMMANDS SESSION_COMMANDS`,
  "storage": `DRAFTS_KEPT DraftStore KEPT ReportStore SessionStore backUp checkRetry consoleStart
    damaged databaseIn flushDatabase flushPath isFull isStorageError openDataFolder openDatabase
    packBlob packSharedBlob spareBytes storageError transaction`,
  "toolchain": `DEFAULT_RECIPE TOOLCHAIN_LIMITS Toolchain builtinKernel decodeText findHandIns
    gradedOf headersOf listSubmissions listed openArchive ownTree readSubmission
    readSubmissionFiles readSubmissionPath sourcesOf`,
};

describe("a program written against a release", () => {
  for (const [folder, names] of Object.entries(RELEASED)) {
    it(`can import all its names from ${folder}`, async () => {
      const exported = await import(folder === "moslab" ? folder : `../../src/${folder}/mod.ts`);
      assert.deepEqual(names.split(/\s+/).filter((name) => exported[name] === undefined), []);
    });
  }
});
