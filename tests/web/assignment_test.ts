// A student's workspace in a course, where it meets the branch, the rules and other people.
import { fileURLToPath } from "node:url";
import { loadExercise } from "../../src/exercises/mod.ts";
import { ownTreeWith, sourcesOf } from "../../src/toolchain/mod.ts";
import { ENV, inSeconds, Member, RIGHT, WRONG } from "../course/support.ts";
import { assert, before, describe, it } from "../support/bdd.ts";
import { bodyOf, until } from "../support/client.ts";
import { needs } from "../support/tools.ts";
import { kernelFile } from "../toolchain/samples.ts";
import { inPmap, type Lab, storing, useLabs } from "./lab.ts";

const EXAM = new URL("../../examples/children/", import.meta.url);

const encode = (text: string) => new TextEncoder().encode(text);

describe("an assignment in the page", needs("chromium", "gcc", "git"), () => {
  const labs = useLabs({ env: ENV, args: ["--exercises", fileURLToPath(EXAM)] });
  const admin = Member.admin({
    get url() {
      return labs.url();
    },
  });
  let [ann, bo]: Member[] = [];
  before(async () => void ([ann, bo] = await admin.enrol("ann", "bo")));

  const addressOf = (name: string) => `${labs.url()}/?assignment=${name}`;
  const openAs = async (student: Member, name: string, more = {}) => {
    const stored = { "student-token": student.token, ...more };
    const lab = await labs.open(addressOf(name), storing(labs.url(), stored));
    await lab.sees('#run[aria-disabled="false"]');
    return lab;
  };
  const handInsOf = async (name: string) =>
    (await ann.get(`submissions?assignment=${name}`)).submissions;
  const comesBackToTab = (lab: Lab) => lab.page.evaluate("dispatchEvent(new Event('focus'))");

  it("hands in the file that was opened, not the branch's old kern/pmap.c", async () => {
    await admin.assign("opened");
    const files = { "kern/pmap.c": inPmap(WRONG), "include/mine.h": "// mine\n" };
    bodyOf(await ann.send("POST", "assignments/opened/submissions", { files }));
    const lab = await openAs(ann, "opened");
    await lab.sees("#draft-name", "kern/pmap.c");
    await lab.drop({ "right.c": encode(RIGHT) });
    await lab.press("Use it alone");
    await lab.sees("#kernel-name", "right.c");
    await lab.handIn();
    await lab.sees("#score", "100 / 100");
    await lab.sees("#graded", "right.c");
    await lab.sees("#counted", "100");
    assert.equal((await ann.get("assignments/opened/files")).files["kern/pmap.c"], inPmap(WRONG));
  });

  it("never shows practice as what counts, in either order or after a reload", async () => {
    await admin.assign("practice", { counts: "last" });
    const lab = await openAs(ann, "practice");
    const showsAlsoAfterReload = async (kind: string, score: RegExp) => {
      for (const reloads of [false, true]) {
        if (reloads) await lab.page.reload();
        await lab.sees(kind);
        await lab.sees("#score", score);
        await lab.sees("#counted", /: 0$/);
        assert.equal(await lab.find("#practice, #handed-in").count(), 1);
      }
    };
    await lab.pasteCode(WRONG);
    await lab.handIn();
    await lab.sees("#handed-in", "It counts.");
    await lab.pasteCode(RIGHT);
    await lab.sees("#stale");
    await lab.press("Grade");
    await showsAlsoAfterReload("#practice", /^100 /);

    await lab.pasteCode(`${WRONG}// again\n`);
    await lab.handIn();
    await showsAlsoAfterReload("#handed-in", /^0 /);
    await lab.seesNo("#stale");
  });

  it("shows the deadline and the cool-down, and warns before a grade or a hand-in loses by it", async () => {
    await admin.assign("cooling", {
      exercise: "page-filter",
      dueAt: inSeconds(7200),
      cooldownSeconds: 3600,
    });
    const lab = await openAs(ann, "cooling");
    await lab.sees("#deadline", /^Due .*, in (2 h|1 h 5\d min)$/);
    await lab.sees("#cooldown", "Cool-down of 1 h");
    await lab.press("Grade");
    await lab.sees("dialog", "a hand-in will not count");
    await lab.press("Grade for practice");
    await lab.sees("#cooldown", "The cool-down ends in");

    await lab.press("Hand in");
    await lab.sees("#hand-in-warning", "A hand-in before then will not count");
    assert.deepEqual(await handInsOf("cooling"), []);
    await lab.press("Hand in anyway");
    await lab.sees('.toast[data-kind="error"]', "does not count");
    await lab.sees("#handed-in", "It came within the cool-down");
  });

  it("says what a late hand-in will lose, and then what it lost", async () => {
    const latePenalty = { percentPerDay: 10, maxDays: 3 };
    await admin.assign("late", { dueAt: inSeconds(-90_000), latePenalty });
    const lab = await openAs(bo, "late");
    await lab.pasteCode(RIGHT);
    await lab.press("Hand in");
    await lab.sees("#hand-in-warning", "will lose 20% of its score");
    await lab.press("Hand in anyway");
    await lab.sees("#handed-in", "loses 20% of this score");
    await lab.sees("#counted", /: 80$/);
  });

  it("runs the test of a course's own exam that a report says has failed", async () => {
    const { build } = await loadExercise(EXAM);
    const tree = await ownTreeWith(build, ["solution", "wrong/counts_the_dead.patch"]);
    await admin.setStarter("children", sourcesOf(tree));
    await admin.assign("children", { exercise: "children" });
    const lab = await openAs(bo, "children");
    await lab.press("Grade");
    await lab.sees("#score", "40 / 100");
    assert.ok(await lab.find(".timeline-panel").isHidden());
    await lab.press("Run this test");
    await lab.sees("#kernel-name", "nested");
    await lab.prints("after an exit it has 2");
  });

  it("sends the same hand-in again when its answer was lost", async () => {
    await admin.assign("retried", { exercise: "page-conditional-remove", cooldownSeconds: 3600 });
    const lab = await openAs(ann, "retried");
    lab.expectErrors(/net::ERR_FAILED/);
    await lab.page.route("**/assignments/retried/submissions", async (route) => {
      await route.fetch();
      await route.abort();
    }, { times: 1 });
    await lab.handIn();
    await lab.press("Send again");
    await lab.sees("#handed-in", "It counts.");
    assert.equal((await handInsOf("retried")).length, 1);
  });

  it("leaves nothing of a student who signs out, in an open tab or behind Back", async () => {
    await admin.assign("shared");
    const lab = await openAs(ann, "shared");
    const other = await labs.openTab(lab, addressOf("shared"));
    const overview = await labs.openTab(lab, `${labs.url()}/course`);
    await overview.sees("body", "ann");
    await lab.pasteCode("// Ann's secret\n");
    await other.sees(".cm-content", "Ann's secret");
    await lab.page.getByRole("link", { name: "Course" }).click();
    await other.pasteCode("// Ann's secret, typed last\n");
    await lab.press("Sign out");
    for (const tab of [lab, other, overview]) await tab.sees("input[type=password]");
    await lab.page.goBack();
    await lab.page.waitForURL("**/course");
    await lab.sees("input[type=password]");
    const stored = await lab.page.evaluate<string>(
      "JSON.stringify([localStorage, sessionStorage])",
    );
    assert.ok(!stored.includes("secret") && !stored.includes(ann.token), stored);

    await lab.page.goto(`${labs.url()}/course#token=${bo.token}`);
    await lab.sees('a[href$="assignment=shared"]');
    await lab.page.goto(addressOf("shared"));
    await lab.sees(".cm-content", "Your code here.");
    await (await openAs(ann, "shared")).sees(".cm-content", "typed last");
  });

  it("follows its student to another computer, and opens by its link only to them and staff", async () => {
    await admin.assign("travels");
    const home = await openAs(ann, "travels");
    await home.pasteCode("// typed at home\n");
    await home.hasSaved();
    await (await openAs(ann, "travels")).sees(".cm-content", "typed at home");
    assert.equal(home.page.url(), addressOf("travels"));

    await home.press("Share");
    const link = await home.page.getByLabel("Read-only link").inputValue();
    const visitor = await labs.open(link, storing(labs.url(), { "student-token": bo.token }));
    visitor.expectErrors(/status of 403/);
    await visitor.press("Enter your token");
    assert.equal(await visitor.find(".cm-content", "typed at home").count(), 0);
    await visitor.find("dialog input").fill(admin.token);
    await visitor.press("Continue");
    await visitor.sees(".cm-content", "typed at home");
  });

  it("takes over the session that an earlier release kept for it, whose link still works", async () => {
    await admin.assign("older");
    const { id } = bodyOf(await ann.send("POST", "sessions"));
    const origin = { assignment: "older", commit: null };
    const save = (base: number, text: string) =>
      ann.put(`sessions/${id}/draft`, {
        base,
        name: "buddy.c",
        files: { "buddy.c": text },
        origin,
      });
    await save(0, "// from before\n");
    const lab = await openAs(ann, "older", { "session:ann/older": id });
    await lab.sees(".cm-content", "from before");
    await lab.hasSaved();

    await save(1, "// by the old link\n");
    await lab.page.goto(`${labs.url()}/#${id}`);
    await lab.page.getByRole("link", { name: "Open it there to hand in" }).click();
    await lab.sees("#assignment");
    await lab.sees(".cm-content", "by the old link");
  });

  it("moves to the new exercise when staff change it, in an open page and a later one", async () => {
    await admin.assign("changed");
    const [open, typed] = [await openAs(ann, "changed"), await openAs(bo, "changed")];
    await typed.pasteCode("// for the old exercise\n");
    await typed.hasSaved();
    await typed.page.goto("about:blank");
    await admin.assign("changed", { exercise: "malloc" });
    await comesBackToTab(open);
    await open.sees("#draft-name", "malloc.c");
    await typed.page.goto(addressOf("changed"));
    await typed.sees(".statement h2", "malloc and free");
    await typed.sees(".cm-content", "for the old exercise");
  });

  it("shows an announcement as it comes, and merges an update with what is typed", async () => {
    const starter = (first: string) => ({
      "buddy.c": `// ${first}\n\n\n\n\n${WRONG}`,
      "notes.h": "// notes\n",
    });
    await admin.assign("updated");
    await admin.setStarter("updated", starter("a mistake"));
    const lab = await openAs(ann, "updated");
    await lab.find(".cm-content", "a mistake").click();
    await lab.page.keyboard.press("Control+End");
    await lab.page.keyboard.insertText("// my answer\n");

    await admin.setStarter("updated", starter("mended"));
    bodyOf(await admin.send("POST", "admin/assignments/updated/update"));
    bodyOf(
      await admin.send("POST", "admin/announcements", {
        text: "Line 1 is <b>mended</b>.",
        assignment: "updated",
      }),
    );
    await comesBackToTab(lab);
    await lab.sees("#announcements", "Line 1 is <b>mended</b>.");
    await lab.press("Take the update");
    await lab.seesNo("#update");
    await until(async () => await lab.code() === `${starter("mended")["buddy.c"]}// my answer\n`);
    assert.deepEqual(await handInsOf("updated"), []);
  });

  it("starts homework without a starter from our skeleton, and hands in the whole tree", async () => {
    await admin.assign("homework", { exercise: "lab1" });
    const lab = await openAs(ann, "homework");
    await lab.find("#blanks button", "kernel.lds").click();
    await lab.pasteCode(kernelFile("kernel.lds"));
    await lab.handIn();
    await lab.sees("#counted", /: [1-9]/);
    assert.deepEqual((await ann.get("assignments/homework/files")).files, await lab.files());
    await lab.page.reload();
    await lab.sees("#handed-in", "It counts.");
    await lab.sees('#run[aria-disabled="false"]');
    await lab.seesNo("#stale");
  });

  it("collects work that has no exercise, and offers no grade", async () => {
    await admin.assign("essay", { exercise: null });
    const lab = await labs.open(
      addressOf("essay"),
      storing(labs.url(), { "student-token": ann.token }),
    );
    await lab.sees("#exercise-view", "staff will mark them");
    await lab.sees('#phase[data-phase="ready"]');
    await lab.seesNo("#editor-notices :text('Loading')");
    await lab.drop({ "report.md": encode("# My report\n") });
    await lab.sees("#draft-name", "report.md");
    await lab.handIn();
    await lab.sees("#handed-in", "It counts.");
    assert.equal(await lab.find("#grade").count(), 0);
    assert.deepEqual((await ann.get("assignments/essay/files")).files, {
      "report.md": "# My report\n",
    });
  });
});
