// What the pages say of the product, beside the source that decides it.
import { COURSE_LIMITS as COURSE } from "../../src/course/limits.ts";
import { CALL_BUDGET, GRADER_LIMITS as GRADER } from "../../src/judge/limits.ts";
import { LIMITS as SERVER } from "../../src/sessions/limits.ts";
import { DRAFTS_KEPT as DRAFTS } from "../../src/storage/mod.ts";
import { TOOLCHAIN_LIMITS as BUILD } from "../../src/toolchain/limits.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { filesIn, PAGES, read } from "./markdown.ts";

const count = (number: number): string => number.toLocaleString("en");
const kib = (bytes: number): string => `${bytes / 2 ** 10} KiB`;
const mib = (bytes: number): string => `${bytes / 2 ** 20} MiB`;
const unwrapped = (page: string): string => read(page).replace(/\s+/g, " ");

const LIMITS: Record<string, string[]> = {
  "docs/authors.md": [
    `printed nothing for ${count(GRADER.quietInstructions)} instructions`,
    `stopped after ${count(GRADER.testInstructions)} instructions`,
    `${mib(GRADER.testPrintedBytes)} of output, and passes`,
    `in the first ${count(GRADER.checkedInstructions)} instructions`,
  ],
  "docs/reference/build.md": [
    `${BUILD.sourceFiles} files and ${mib(BUILD.sourceBytes)}`,
    `${count(BUILD.extraFiles)} files and ${mib(BUILD.extraBytes)}`,
    `${BUILD.cpuSeconds} s of CPU, ${mib(BUILD.memoryBytes)} of memory`,
    `A build: ${BUILD.buildSeconds} s, ${BUILD.wallSeconds} s for each batch`,
    `${mib(BUILD.productBytes)} of objects and ${BUILD.diagnostics} messages`,
  ],
  "docs/reference/course.md": [
    `${mib(COURSE.pushBytes)}, and ${mib(COURSE.pushBytesInFlight)} for all under way`,
    `A push: ${count(COURSE.refsInPush)} refs`,
    `unpacked object: ${mib(COURSE.repositoryBytes)}`,
    `at once: ${COURSE.requestsInFlight}. One run of git: ${COURSE.gitSeconds} s`,
    `An export: ${mib(COURSE.exportBytes)}`,
    `${count(COURSE.people)} people`,
  ],
  "docs/reference/grading.md": [
    `hangs after ${CALL_BUDGET / 1e6} million instructions`,
    `A test point: ${GRADER.pointInstructions / 1e9} billion`,
    `One sequence of calls: ${count(GRADER.steps)}`,
    `shortening a failure: ${GRADER.shrinkInstructions / 1e6} million`,
    `has run for ${GRADER.quickInstructions / 1e6} million`,
    `${mib(BUILD.submissionBytes)}, ${mib(BUILD.unpackedBytes)} unpacked`,
    `${count(BUILD.entries)} entries`,
  ],
  "docs/reference/server.md": [
    `${mib(SERVER.uploadBytes)}, and ${mib(SERVER.uploadBytesInFlight)} for all under way`,
    `Any other body: ${mib(SERVER.commandBytes)}. A batch: ${count(SERVER.batchSteps)} steps`,
    `${SERVER.queuedCommands} waiting commands, and ${SERVER.socketsPerSession} sockets`,
    `${mib(SERVER.inputBurstBytes)} at once, then ${kib(SERVER.inputBytesPerSecond)} a second`,
    `slowed to ${kib(SERVER.outputBytesPerSecond)} a second`,
    `the last ${count(SERVER.timelineCalls)} calls`,
    `${DRAFTS.versions} versions or ${mib(DRAFTS.bytes)}`,
    `${DRAFTS.daysAfterExpiry} days`,
  ],
};

/** A page's bold words, apart from the headings of a list and whole sentences. */
function boldIn(page: string): string[] {
  const bold = [...unwrapped(page).matchAll(/\*\*(.+?)\*\*/g)].map(([, words]) => words);
  return bold.filter((words) => !/[:.。]$/.test(words));
}

describe("the docs", () => {
  it("give each of the main limits on one page, with its value in the source", () => {
    for (const [page, phrases] of Object.entries(LIMITS)) {
      for (const phrase of phrases) {
        assert.deepEqual(PAGES.filter((it) => unwrapped(it).includes(phrase)), [page], phrase);
      }
    }
  });

  it("call the page's buttons and tabs what the page calls them", () => {
    const source = filesIn("static", /\.tsx?$/).map(read).join("");
    const terms = ["cool-down", "冷却时间"];
    for (const page of ["docs/students.md", "docs/students.zh.md"]) {
      const names = boldIn(page).filter((name) => !terms.includes(name));
      assert.ok(names.length > 20);
      assert.deepEqual(names.filter((name) => !source.includes(`"${name}"`)), []);
    }
  });
});
