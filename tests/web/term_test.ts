// A term as staff run it from the page, and as its students see it. The cases follow each other.
import { parse } from "csv-parse/sync";
import { strToU8, unzipSync, zipSync } from "fflate";
import type { Page } from "playwright-core";
import { clockedServer, DAY, HOUR } from "../course/clocked_server.ts";
import { folderWith, Member, RIGHT } from "../course/support.ts";
import { assert, before, describe, it } from "../support/bdd.ts";
import type { Json } from "../support/client.ts";
import { needs } from "../support/tools.ts";
import { cardOf, choose, downloaded, finish, openTab, press, rowsOf } from "./course_page.ts";
import { type LabOptions, useBrowser } from "./lab.ts";

const API_WORDS = /\d{4}-\d\d-\d\dT|basedOn|dueAt|opensAt|latePenalty|cooldownSeconds|not_counted/;

describe("a term on the course's page", needs("gcc", "git", "chromium"), () => {
  const server = clockedServer();
  const browser = useBrowser(server);
  const admin = Member.admin(server);
  let ann: Member, bo: Member, cy: Member, ta: Member;
  before(async () => {
    [ann, bo, cy, ta] = await admin.enrol(
      "s01,Ann Lee,A,",
      "s02,Bo Li,A,",
      "s03,Cy Wu,B,",
      "t1,Di,,ta",
    );
  });

  async function openAs({ token }: Member, tab?: string, options?: LabOptions) {
    const url = `${server.url}/course#token=${token}`;
    const lab = await browser.open(url, { timezoneId: "Asia/Shanghai", ...options });
    if (tab) await openTab(lab.page, tab);
    return lab;
  }
  const settingsOf = async (name: string) =>
    (await admin.get("admin/assignments")).assignments.find((it: Json) => it.name === name);
  const fill = async (page: Page, fields: Record<string, string>) => {
    for (const [label, text] of Object.entries(fields)) {
      await page.getByLabel(label, { exact: true }).last().fill(text);
    }
  };

  it("takes a starter from a folder or a zip, and warns before anything changes", async () => {
    const lab = await openAs(admin, "Assignments");
    const { page } = lab;
    await press(page, "New assignment");
    await fill(page, { "Name, which is its branch": "lab0", "Based on": "lab-9" });
    await page.getByLabel("Exercise").selectOption("");
    await choose(
      page,
      "Choose a folder",
      folderWith({ "a.txt": "one\n", "doc/b.txt": "b\n", ".git/HEAD": "x" }),
    );
    await page.getByText("Nothing is chosen.").waitFor({ state: "detached" });
    await press(page, "Save");
    await lab.sees("dialog .notice", 'based on "lab-9", which is neither');
    await lab.sees("dialog .notice", "These files replace the students' own: a.txt, doc/b.txt.");
    assert.deepEqual((await admin.get("admin/log?assignment=lab0")).log, []);
    await press(page, "Cancel");
    await fill(page, { "Based on": "" });
    await press(page, "Save");
    await lab.sees("dialog", "The starter has 2 files.");
    await finish(page, "Save");
    assert.deepEqual(await ann.files("lab0"), { "a.txt": "one\n", "doc/b.txt": "b\n" });

    await ann.post("assignments/lab0/submissions", { files: { "a.txt": "Ann's\n" } });
    await press(cardOf(page, "lab0"), "Starter");
    const content = zipSync({ "a.txt": strToU8("two\n"), "c.txt": strToU8("c\n") });
    await choose(page, "Choose a zip", { name: "lab0.zip", content });
    await press(page, "Continue");
    await lab.sees("dialog", /Removed · 1\s*doc\/b.txt\s*Changed · 1\s*a.txt\s*New · 1\s*c.txt/);
    assert.equal((await settingsOf("lab0")).outdated, 0);
    await finish(page, "Save");
    await press(cardOf(page, "lab0"), "Update the branches");
    await finish(page, "Update the branches");
    await lab.sees(".toast", "Replaced: 3. Offered the update: 1.");

    const own = await openAs(ann);
    await press(own.page, "Take the update");
    await own.sees(".notice", "You and the staff both changed a.txt");
    const files = await ann.files("lab0");
    assert.deepEqual([files["a.txt"], files["c.txt"]], ["Ann's\n", "c\n"]);
  });

  it("sets an exam with sittings and a room, and previews a student's merge", async () => {
    await admin.setStarter("exam", { "a.txt": "three\n", "c.txt": "c\n" });
    const lab = await openAs(admin, "Assignments");
    const { page } = lab;
    lab.expectErrors(/status of 400/);
    await press(page, "New assignment");
    await fill(page, {
      "Name, which is its branch": "exam",
      "Based on": "lab0",
      "Opens": "2025-04-02T19:00",
      "Due": "2025-04-02T21:00",
      "Weight": "3",
      "Exam room's networks": "room 5",
    });
    await page.getByRole("checkbox", { name: "A", exact: true }).check();
    await page.getByRole("checkbox", { name: "B", exact: true }).check();
    await press(page, "Add a sitting");
    await page.getByLabel("Sitting for").selectOption("B");
    await fill(page, { "Opens": "2025-04-03T19:00", "Due": "2025-04-03T21:00" });
    await press(page, "Save");
    await lab.sees("dialog [role=alert]", '"room" is not a network');
    await fill(page, { "Exam room's networks": "10.1.0.0/16" });
    await finish(page, "Save");
    const { opensAt, weight, groups, sittings, networks } = await settingsOf("exam");
    assert.deepEqual({ opensAt, weight, groups, sittings, networks }, {
      opensAt: "2025-04-02T11:00:00.000Z",
      weight: 3,
      groups: ["A", "B"],
      sittings: [{
        group: "B",
        opensAt: "2025-04-03T11:00:00.000Z",
        dueAt: "2025-04-03T13:00:00.000Z",
      }],
      networks: ["10.1.0.0/16"],
    });

    const saved = await admin.get("admin/term");
    await press(cardOf(page, "exam"), "Edit");
    await finish(page, "Save");
    assert.deepEqual(await admin.get("admin/term"), saved);

    await press(cardOf(page, "exam"), "Preview");
    await lab.sees("dialog .notice", "changed the same lines of a.txt");
    await page.getByRole("searchbox").fill("wu");
    await lab.sees("dialog", "Nothing of the student's conflicts");
    await lab.sees("dialog .code", "three");
  });

  it("shows the same score, penalty and reason to staff, to the student and in the CSV", async () => {
    const latePenalty = { percentPerDay: 10, maxDays: 2 };
    await admin.assign("hw", { dueAt: server.inSeconds(HOUR), latePenalty });
    await cy.post("assignments/hw/submissions?wait=60", { files: { "notes.txt": "No code." } });
    server.pass(HOUR + DAY + 1);
    await ann.handIn("hw", RIGHT);
    server.pass(DAY);
    await bo.handIn("hw", RIGHT);
    await admin.untilGraded();

    const lab = await openAs(ta);
    const { page } = lab;
    await page.getByTitle("s01 · lab0").click();
    await fill(page, { Mark: "87.5", Reason: "<b>Neat</b>, but no tests" });
    await finish(page, "Save the mark");
    await lab.sees("#gradebook", "87.5");
    assert.deepEqual(await rowsOf(page, "#gradebook"), [
      ["s01", "Ann Lee", "A", "83.75", "87.5 By hand", "–", "80 Late −20%"],
      ["s02", "Bo Li", "A", "0", "Missing", "–", "Too late"],
      ["s03", "Cy Wu", "B", "0", "Missing", "–", "Voided"],
    ]);
    const [row] = parse(await downloaded(page, () => press(page, "Export CSV")), {
      bom: true,
      columns: true,
    }) as Json[];
    assert.deepEqual([row.lab0, row.hw, row.total], ["87.5", "80", "83.75"]);
    assert.match(
      row["lab0 note"] + row["hw note"],
      /<b>Neat<\/b>, but no tests.*2 days late, less 20%/,
    );

    const own = await openAs(ann);
    await own.sees('[data-assignment="lab0"]', /87.5 \/ 100[^]*<b>Neat<\/b>, but no tests/);
    await own.sees('[data-assignment="hw"]', /80 \/ 100[^]*judge gave 100.*2 days late.*20%/);
    await own.sees("#total", "83.75");
    await page.getByTitle("s01 · hw").click();
    const reasons = await cardOf(own.page, "hw").locator(".reasons").innerText();
    assert.equal(await lab.find("dialog .reasons").innerText(), reasons);
    await page.keyboard.press("Escape");

    const late = await openAs(bo, undefined, { locale: "zh-CN", timezoneId: "Europe/Berlin" });
    await late.sees('[data-assignment="hw"] time', "2025年3月3日 10:00");
    await late.sees(".reasons", "截止时间是 3月3日 10:00");

    await page.getByTitle("s01 · lab0").click();
    await finish(page, "Take the mark back");
    await lab.sees("#gradebook tbody", "To mark");
    await openTab(page, "Submissions");
    await lab.sees("#submissions tbody", "Cy Wu");
    await page.getByRole("searchbox").fill("s0 l");
    const authors = (await rowsOf(page, "#submissions")).map(([, student]) => student);
    assert.deepEqual(authors, ["s02 Bo Li", "s01 Ann Lee", "s01 Ann Lee"]);
    await openTab(page, "Log");
    await page.getByRole("searchbox").fill("lee");
    await lab.sees("#log tr", /t1 Di.*Mark \(removed\).*lab0.*s01 Ann Lee.*Score: 87.5/s);
  });

  it("lists who has not started, collects a file, and exports the code", async () => {
    const own = await openAs(bo);
    await choose(own.page, "Hand in a file", { name: "report.pdf", content: "%PDF Bo" });
    await finish(own.page, "Hand in");
    const lab = await openAs(ta, "Assignments");
    const { page } = lab;
    await press(cardOf(page, "lab0"), "Export the code");
    const [zip] = await Promise.all([page.waitForEvent("download"), finish(page, "Download")]);
    assert.ok("s02/report.pdf" in unzipSync(Deno.readFileSync(await zip.path())));
    await press(cardOf(page, "lab0"), "Who has not started");
    await lab.sees("#gradebook tbody", "Cy Wu");
    assert.deepEqual(await rowsOf(page, "#gradebook"), [["s03", "Cy Wu", "B", "0", "Missing"]]);
  });

  it("lets staff download a collected file that is not text", async () => {
    await admin.assign("essay", { exercise: null });
    const content = Uint8Array.of(...strToU8("%PDF-1.7\nstream\n"), 255, 0, 0, 13, 10);
    const own = await cy.clone();
    await own.commit({ "a.c": "int a;\n", "doc/报告 #1.pdf": content });
    await own.push("essay", "--force");
    const lab = await openAs(ta, "Submissions");
    const { page } = lab;
    await lab.find("tr", "essay").getByRole("button").click();
    await lab.sees("dialog .files", "Download it to read it.");
    const [file] = await Promise.all([page.waitForEvent("download"), press(page, "Download")]);
    assert.deepEqual(Deno.readFileSync(await file.path()), content);
    const [{ id }] = (await cy.get("submissions?assignment=essay")).submissions;
    await finish(page, "Close");
    await openTab(page, "Mistakes");
    assert.ok(!(await lab.find("#mistakes option").allInnerTexts()).includes("essay"));
    assert.equal((await bo.send("GET", `submissions/${id}/file?path=a.c`)).status, 404);
    assert.equal((await ta.send("GET", `submissions/${id}/file?path=b.c`)).status, 404);
  });

  it("shows seconds, or less, where late work would seem to have come on time", async () => {
    const dueAt = server.inSeconds(HOUR);
    await admin.assign("close", { exercise: null, dueAt });
    server.pass(HOUR);
    for (
      const [who, seconds, times] of [
        [ann, 0.25, /at .*\d\.250, and the deadline was .*\d\.000\./],
        [bo, 7, /at .*\d:\d\d:0[78], and the deadline was .*\d:\d\d:0[01]\./],
        [cy, 60, /at .* \d\d:\d\d, and the deadline was .* \d\d:\d\d\./],
      ] as const
    ) {
      server.pass(seconds);
      await who.post("assignments/close/submissions", { files: { "a.txt": "Late" } });
      await (await openAs(who)).sees('[data-assignment="close"] .reasons', times);
    }
  });

  it("names a field that the server refuses as the form does", async () => {
    const lab = await openAs(admin, "Assignments");
    const { page } = lab;
    lab.expectErrors(/status of 400/);
    await press(page, "New assignment");
    const networks = Array.from({ length: 101 }, (_, at) => `10.${at}.0.0/16`).join();
    await fill(page, { "Name, which is its branch": "big", "Exam room's networks": networks });
    await press(page, "Save");
    await lab.sees(
      "dialog [role=alert]",
      "“Exam room's networks” is past its limit, which is 100.",
    );
  });

  it("brings an announcement to a page that is open, and takes it back", async () => {
    const own = await openAs(cy, undefined, { hasFakeClock: true });
    await own.sees("#total");
    const { page } = await openAs(ta, "Announcements");
    await press(page, "New announcement");
    await fill(page, { Text: "Line 3 of <the> statement\nis mended." });
    await finish(page, "Announce");
    await own.seesAfterPoll("#announcements", "Line 3 of <the> statement");
    await press(page, "Take back");
    await finish(page, "Take back");
    assert.deepEqual((await cy.get("me")).announcements, []);
  });

  it("offers a TA only what a TA may do, and empties the page of a replaced token", async () => {
    const own = await openAs(cy, undefined, { hasFakeClock: true });
    own.expectErrors(/status of 401/);
    await own.sees("#total");
    const lab = await openAs(ta, "Assignments");
    const { page } = lab;
    const offered = async () => [...new Set(await lab.find("main .button").allInnerTexts())].sort();
    await cardOf(page, "exam").waitFor();
    assert.deepEqual(await offered(), [
      "Export the code",
      "Extend",
      "Preview",
      "Save the term",
      "Who has not started",
    ]);
    await openTab(page, "Roster");
    await lab.sees("#roster", "Cy Wu");
    assert.deepEqual(await offered(), ["Export CSV", "New token"]);
    assert.equal(await lab.find("tr", "t1").getByRole("button").count(), 0);
    await press(lab.find("tr", "Cy Wu"), "New token");
    await press(page, "New token");
    cy.token = await lab.find("dialog pre").first().innerText();
    assert.equal((await cy.get("me")).id, "s03");
    await own.seesAfterPoll("[role=alert]", "may have been replaced");
    assert.doesNotMatch(await own.find("body").innerText(), /Cy Wu|lab0/);
  });

  it("tells a student outside the exam room why the exam does not open", async () => {
    await admin.assign("quiz", { dueAt: server.inSeconds(HOUR), networks: ["10.1.0.0/16"] });
    const own = await openAs(bo);
    await own.sees('[data-assignment="quiz"] .notice', "only from the exam room");
    assert.equal(await cardOf(own.page, "quiz").getByRole("link").count(), 0);
    await own.sees('[data-assignment="hw"] tbody', "Late: does not count");
  });

  it("fits narrow screens in both languages, and shows no word of the API", async () => {
    for (const [width, locale] of [[1024, "en-GB"], [390, "zh-CN"]] as const) {
      const options = { viewport: { width, height: 760 }, locale };
      const check = async (lab: Awaited<ReturnType<typeof openAs>>) => {
        await lab.sees("main .card");
        await lab.seesNo('.empty:text-matches("Loading|正在加载")');
        assert.deepEqual(await lab.overflowing(), []);
        assert.doesNotMatch(await lab.find("body").innerText(), API_WORDS);
      };
      await check(await openAs(bo, undefined, options));
      const lab = await openAs(admin, undefined, options);
      await lab.find("#gradebook-tab").focus();
      for (const tab of await lab.page.getByRole("tab").all()) {
        assert.equal(await tab.getAttribute("aria-selected"), "true");
        await check(lab);
        await lab.page.keyboard.press("ArrowRight");
      }
    }
  });

  it("saves the term, and applies it with its dates shifted once staff have seen them", async () => {
    const lab = await openAs(admin, "Assignments");
    const { page } = lab;
    lab.expectErrors(/status of 400/);
    const content = await downloaded(page, () => press(page, "Save the term"));
    await choose(page, "Apply a term", { name: "other.json", content: '{"dueAt": 1}' });
    await press(page, "Continue");
    await lab.sees("dialog [role=alert]", "other.json is not a saved term");
    await finish(page, "Cancel");
    await choose(page, "Apply a term", { name: "term.json", content });
    await fill(page, { "Days to move the dates by": "364" });
    await press(page, "Continue");
    await lab.sees("dialog section", /exam.*Apr 1, 2026, 19:00/);
    assert.equal((await settingsOf("exam")).opensAt, "2025-04-02T11:00:00.000Z");
    await finish(page, "Apply a term");
    assert.equal((await settingsOf("exam")).opensAt, "2026-04-01T11:00:00.000Z");
  });

  it("leaves nothing of whoever signed out, in another tab or behind Back", async () => {
    for (const person of [admin, ann]) {
      const lab = await openAs(person);
      await lab.sees("body", "Ann Lee");
      const other = await browser.openTab(lab, `${server.url}/course#token=${person.token}`);
      const away = await browser.openTab(lab, `${server.url}/course#token=${person.token}`);
      for (const tab of [other, away]) await tab.sees("body", "Ann Lee");
      away.expectErrors(/favicon.ico/);
      await away.page.goto(`${server.url}/healthz`);
      await lab.press("Sign out");
      await lab.sees("#token");
      await away.page.goBack();
      for (const tab of [lab, other, away]) {
        await tab.sees("#token");
        const stored = await tab.page.evaluate("JSON.stringify([localStorage, sessionStorage])");
        const left = `${stored} ${await tab.page.content()} ${tab.page.url()}`;
        assert.ok(!left.includes(person.token) && !left.includes("Ann"), left);
      }
    }
  });
});
