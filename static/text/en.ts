import type { Diagnosis } from "../client/types.ts";

/** Translations of what the server and the compiler say. Undefined leaves their own words. */
export interface ServerWords {
  error(code: string): string | undefined;
  diagnosis(diagnosis: Diagnosis): string | undefined;
  diagnostic(message: string): string | undefined;
  /** A group of the API reference by its tag, or an operation by its method and path. */
  heading(key: string): string | undefined;
}

const untranslated = (): undefined => undefined;

const count = (number: number, noun: string): string =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export const en = {
  close: "Close",
  cancel: "Cancel",
  copy: "Copy",
  copyCurl: "Copy as a curl command",
  copied: "Copied",
  copyRefused: "The browser did not allow copying. Select the text below instead.",
  resize: "Resize the panes",
  leaveHint: "Esc, Tab to leave",
  exercise: "Exercise",
  more: (more: number): string => `${more} more`,
  header: {
    open: "Open file",
    reboot: "Reboot",
    share: "Share",
    newSession: "New session",
    readOnly: "Read-only",
    builtinKernel: "Built-in kernel with a working solution",
    loading: "Loading the kernel…",
    otherLanguage: "中文",
    light: "Light theme",
    dark: "Dark theme",
  },
  phase: {
    connecting: "Connecting",
    reconnecting: "Reconnecting",
    booting: "Booting",
    running: "Running",
    ready: "Ready",
    held: "Paused",
    rewound: "Paused",
    paused: "Out of CPU time",
    debugging: "Under gdb",
    halted: "Halted",
    crashed: "Crashed",
    stuck: "Stuck",
    expired: "Expired",
    offline: "No machine",
  },
  obstacles: {
    expired: {
      title: "This session has expired",
      text: "It was ended, or went unused for too long. Your own draft is still in this browser.",
      action: "Start a new session",
    },
    damaged: {
      title: "This session cannot be restored",
      text: "What the server stored of it is damaged. Your own draft is still in this browser.",
      action: "Start a new session",
    },
    full: {
      title: "The server is full",
      text:
        "Every machine is taken. This page keeps trying, and you can write your code meanwhile.",
      action: "Try now",
    },
    unreachable: {
      title: "The server does not answer",
      text: "This page keeps trying, and you can write your code meanwhile.",
      action: "Try now",
    },
    token: {
      title: "This lab needs a class token",
      text: "Your teacher or TA has it. You can write your code without it, but not run it.",
      action: "Enter the token",
    },
    refused: { title: "The server could not start a machine", text: "", action: "Try now" },
  },
  token: {
    title: "Class token",
    explanation: "This lab is for a class. Enter the token that your teacher or TA gave you.",
    wrong: "The server did not accept that token.",
    characters: "A token has only ASCII letters, digits and signs.",
    submit: "Continue",
  },
  share: {
    title: "Share this session",
    watch: "Read-only link",
    watchHint: "Shows the terminal, the map, the code last run and the report. Changes nothing.",
    control: "Full link",
    controlHint: "Whoever has it can type, run code and end the session. Give it only to a TA.",
  },
  files: {
    drop: "Drop to open",
    hint: "A C file such as pmap.c, a zip or tar.gz of your checkout, or a kernel with its disks",
    unknownFile: (name: string): string =>
      `${name} is not a C file, a zip, a tar.gz or a kernel. Pack a folder first; drop disks together with their kernel.`,
    oneAtATime: (name: string): string =>
      `Open ${name} alone. Several files go together only as one kernel and its disks.`,
    tooManyDisks: (name: string): string => `${name} can have four disks at most.`,
    tooLarge: (name: string): string =>
      `${name} is larger than 1 MiB, the most that the editor opens.`,
  },
  terminal: {
    title: "Terminal",
    skipped: (bytes: number): string => `${count(bytes, "byte")} of output skipped`,
    backToExercise: "Back to the exercise",
    newBoot: "new boot",
    pasteTooLong: (most: number): string =>
      `Nothing was pasted: the terminal takes ${count(most, "character")} at a time.`,
    notices: {
      reconnecting: "The connection dropped. Your machine is kept, and this page is reconnecting.",
      held: "Paused before the local test, where the grader starts. Reboot to get the prompt back.",
      rewound: "Paused at this step. A new command goes on from here and drops the later steps.",
      paused:
        "The kernel has run for a long time without a break, so it is paused. Press a key in the terminal to go on.",
      debugging: "gdb is in control of this machine.",
      halted: "The kernel has halted the machine.",
      crashed: "The kernel has crashed.",
      stuck: "The kernel is stuck in a loop.",
    } as Partial<Record<string, string>>,
  },
  disks: {
    name: (drive: string): string => `Disk ${drive}`,
    download: "Download the disk as it is now",
    title: "This machine has disks",
    warning:
      "Another kernel comes with its own disks, or none. What has been written to these is lost unless you keep or download them.",
    discard: "Discard them",
    keep: "Keep these disks",
  },
  editor: {
    title: "Code editor",
    run: "Run",
    runHint: "Compile and boot this code (Ctrl+Enter)",
    grade: "Grade",
    gradeUpload: "Grade the upload",
    gradeHint: "Run the test points (Ctrl+Shift+Enter)",
    download: "Download this file",
    startOver: "Start over",
    startOverWarning:
      "Replace your code with the skeleton? Until you reload, Ctrl+Z brings it back.",
    replace: "Replace",
    noCompiler:
      "This server has no compiler, so it cannot run or grade C. Build the kernel yourself and drop it here.",
    runsUpload: (name: string): string =>
      `The machine runs ${name}, and Grade grades that. Run boots the code below instead.`,
    notSaved: "The browser is not saving your draft. Download it before you leave.",
    fullWidth: "A full-width character. C needs the ASCII one.",
    severity: { error: "Error", warning: "Warning", note: "Note" },
    phrases: {} as Record<string, string>,
  },
  report: {
    tab: "Report",
    none: "Press Grade to put your code through the test points.",
    grading: "Grading…",
    stale: "The code has changed since this grade.",
    student: "Student number",
    studentHint: "Sent with grades",
    summary: {
      perfect: "Every point passes. Well done.",
      failed: "Step through a failure to see where it breaks.",
      compile_error: "The code does not compile. The errors are listed under the editor.",
      boot_error: "The kernel does not get as far as the test.",
    },
    outcome: { passed: "Passed", failed: "Failed", blocked: "Not scored" },
    replay: "Step through it",
    noLongerFails: "With the code as it is now, these steps break no rule. Grade again.",
    resultOfStep: (step: number): string => `what step ${step} gave`,
    earlierSteps: (steps: number): string => `After ${count(steps, "earlier step")}:`,
    atFault: "At fault:",
    expected: "Expected",
    found: "Found",
    graded: {
      source: "Graded the source",
      kernel: "Graded the built kernel",
      "built-in": "This grades our own solution, not your code.",
    },
    console: "Console output before it",
  },
  picker: { label: "Choose an exercise", open: "Open" },
  commands: { operation: "Operation", call: "Call" },
  state: { tab: "State", none: "There is nothing to show yet.", empty: "empty" },
  timeline: {
    title: "Timeline",
    first: "Go to the start",
    back: "Step back",
    forward: "Step forward",
    last: "Go to the end",
    position: "Position on the timeline",
    start: "start",
    empty: "Press Call. Every call appears here, and you can step back through them.",
    breaksRule: "breaks a rule",
    walk: (steps: number): string =>
      steps === 1 ? "The next step breaks a rule." : `Step forward: it breaks in ${steps} steps.`,
  },
  cpu: {
    tab: "CPU and TLB",
    next: "Next instructions",
    registers: "Registers",
    noException: "No exception yet",
    delaySlot: "in a delay slot",
    pending: (lines: string): string => `${lines} pending`,
    userMode: "User mode",
    kernelMode: "Kernel mode",
    interruptsOn: "interrupts on",
    interruptsOff: "interrupts off",
    causes: {
      Int: "an interrupt",
      Mod: "a write to a read-only page",
      TLBL: "a read or fetch that missed the TLB",
      TLBS: "a write that missed the TLB",
      AdEL: "a read of a misaligned or privileged address",
      AdES: "a write to a misaligned or privileged address",
      IBE: "a jump to where there is no memory",
      DBE: "an access to where there is no RAM or device",
      Sys: "a system call",
      Bp: "a break instruction",
      RI: "an instruction that the 4Kc does not have",
      CpU: "a floating-point or privileged instruction",
      Ov: "a signed overflow",
      Tr: "a trap, as after a division by zero",
    } as Record<string, string>,
    virtualPage: "Virtual",
    evenPage: "Even page",
    oddPage: "Odd page",
  },
  reference: {
    title: "API reference",
    openLab: "Open the lab",
    filter: "Filter",
    noMatch: "No operation matches.",
    failed: "The OpenAPI document could not be loaded.",
    parameters: "Parameters",
    body: "Request body",
    responses: "Responses",
    example: "Example",
    required: "required",
    or: "or",
    inEnglish: "",
  },
  unreachable: "The server does not answer. Try again in a moment.",
  server: {
    error: untranslated,
    diagnosis: untranslated,
    diagnostic: untranslated,
    heading: untranslated,
  } as ServerWords,
};
