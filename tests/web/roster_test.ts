// The roster on the staff's page, and a class of 1,000.
import { parse } from "csv-parse/sync";
import { clockedServer } from "../course/clocked_server.ts";
import { ADMIN_TOKEN, Clone, folderWith, Member } from "../course/support.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { bodyOf, type Json } from "../support/client.ts";
import { needs } from "../support/tools.ts";
import { choose, downloaded, finish, openTab, press, rowsOf } from "./course_page.ts";
import { type LabOptions, useBrowser } from "./lab.ts";

describe("the roster on the page", needs("git", "chromium"), () => {
  const server = clockedServer();
  const browser = useBrowser(server);
  const admin = Member.admin(server);

  async function open(tab = "Roster", options?: LabOptions) {
    const lab = await browser.open(`${server.url}/course#token=${ADMIN_TOKEN}`, options);
    await openTab(lab.page, tab);
    return lab;
  }
  const holderOf = async (token: string) => {
    const { id, name, group } = await new Member(server, "", token).get("me");
    return [id, name, group];
  };
  const holdersIn = (csv: string) =>
    Promise.all(
      (parse(csv, { bom: true, columns: true }) as Json[]).filter(({ token }) => token)
        .map(({ token }) => holderOf(token)),
    );

  it("adds one person by a form, withdraws them, and restores them", async () => {
    const lab = await open();
    const { page } = lab;
    const add = async (name: string) => {
      await press(page, "Add a person");
      await page.getByLabel("Id", { exact: true }).fill("007");
      await page.getByLabel("Name", { exact: true }).fill(name);
      await page.getByLabel("Group", { exact: true }).fill("A");
      await page.keyboard.press("Enter");
    };
    const shownToken = async () => {
      const token = await lab.find("dialog pre").first().innerText();
      await finish(page, "Close");
      return token;
    };
    await add('Lee, "Ann"');
    assert.deepEqual(await holderOf(await shownToken()), ["007", 'Lee, "Ann"', "A"]);
    await add("Somebody else");
    await lab.sees("dialog [role=alert]", "007 is on the roster already");
    await finish(page, "Cancel");

    await press(lab.find("tr", "007"), "Withdraw");
    await finish(page, "Withdraw");
    await press(lab.find("#withdrawn"), "Restore");
    await press(page, "Restore");
    assert.deepEqual(await holderOf(await shownToken()), ["007", 'Lee, "Ann"', "A"]);
    await lab.seesNo("#withdrawn");
  });

  it("asks for columns that are not certain, and which withdrawn people come back", async () => {
    await admin.enrol("gone1", "gone2");
    for (const id of ["gone1", "gone2"]) await admin.send("DELETE", `admin/roster/${id}`);
    const lab = await open();
    const { page } = lab;
    lab.expectErrors(/status of 400/);
    const content = "Bo,Li,b1\nCy,Wu,gone1\nDi,Xu,gone2\n";
    await choose(page, "Import a roster", { name: "list.csv", content });
    await lab.sees("dialog tbody", "Wu");
    assert.doesNotMatch(await lab.find("dialog").innerText(), /firstName/);
    for (const [at, label] of ["First name", "Last name", "Id"].entries()) {
      await page.getByLabel(`Column ${at + 1}`).selectOption({ label });
    }
    await page.getByLabel("The first row").fill("1");
    await press(page, "Import");
    await page.getByLabel("gone1").check();
    const tokens = await downloaded(page, () => press(page, "Import"));
    assert.deepEqual(await holdersIn(tokens), [["b1", "Bo Li", null], ["gone1", "Cy Wu", null]]);
    assert.deepEqual((await admin.get("admin/roster")).withdrawn.map(({ id }: Json) => id), [
      "gone2",
    ]);
  });

  it("gives the tokens of an import whose answer was lost, also after a reload", async () => {
    const lab = await open();
    const { page } = lab;
    lab.expectErrors(/ERR_FAILED/);
    const file = { name: "late.csv", content: "id,name\nlate1,Eve\n" };
    await page.route(/roster\?format=csv/, async (route) => {
      await admin.send("PUT", "admin/roster", file.content, {
        "idempotency-key": route.request().headers()["idempotency-key"],
      });
      await route.abort();
    });
    await choose(page, "Import a roster", file);
    await lab.sees(".notice", "late.csv got no answer");
    await page.unrouteAll();
    await page.reload();
    await lab.sees("#roster tbody", "Eve");
    await lab.sees(".notice", "late.csv got no answer");
    const tokens = await downloaded(page, () => choose(page, "Import a roster", file));
    assert.deepEqual(await holdersIn(tokens), [["late1", "Eve", null]]);
    await lab.seesNo(".notice");
  });

  it("gives a token again only for the same key, and never one that was taken away", async () => {
    const tokenFor = async (key: string) => {
      const headers = { "idempotency-key": key };
      const answer = await admin.send("PUT", "admin/roster?restore=k1", "id,name\nk1,Kim", headers);
      return bodyOf(answer).students[0].token;
    };
    const first = await tokenFor("one");
    assert.deepEqual([await tokenFor("one"), await tokenFor("two")], [first, undefined]);
    await admin.send("DELETE", "admin/roster/k1");
    const second = await tokenFor("one");
    assert.ok(second && second !== first);
    await admin.post("admin/roster/k1/token");
    assert.equal(await tokenFor("one"), undefined);
  });

  it("pages and searches 1,000 students, and keeps its place when a grade arrives", async () => {
    await admin.enrol(...Array.from({ length: 1000 }, (_, at) => `${22371000 + at},Name ${at},G,`));
    const names = ["essay", ...Array.from({ length: 19 }, (_, at) => `lab${at}`)];
    await admin.put("admin/term", { assignments: names.map((name) => ({ name, exercise: null })) });
    const lab = await open("Gradebook", { hasFakeClock: true });
    const { page } = lab;
    await press(page, "Next page");
    await page.getByTitle("22371179 · essay").focus();
    await page.keyboard.press("ArrowDown");
    const place = () =>
      page.evaluate<[number, string]>(
        "[document.querySelector('.scroll').scrollTop, document.activeElement.title]",
      );
    const before = await place();
    assert.ok(before[0] > 1000);
    assert.equal(before[1], "22371180 · essay");
    await admin.put("admin/assignments/essay/marks/22371180", { score: 66, reason: "Fair" });
    await lab.seesAfterPoll(".grade", "66");
    assert.deepEqual(await place(), before);
    assert.equal((await rowsOf(page, "#gradebook")).length, 100);

    for (const text of ["371999", "me 999"]) {
      await page.getByRole("searchbox").fill(text);
      assert.deepEqual((await rowsOf(page, "#gradebook")).map(([id]) => id), ["22371999"]);
    }
  });

  it("imports bundles by their names, and says which it could not", async () => {
    const [student] = await admin.enrol("b01", "b02");
    const folder = folderWith({ "b02.bundle": "No bundle", "notes.txt": "" });
    Deno.writeFileSync(`${folder}/big.bundle`, new Uint8Array((32 << 20) + 1));
    const old = new Clone();
    await old.git("init", "-b", "lab1");
    const commit = await old.commit({ "a.c": "int a;\n" });
    for (const id of ["B01", "b99"]) {
      await old.git("bundle", "create", `${folder}/${id}.bundle`, "--all");
    }
    const lab = await open();
    const { page } = lab;
    lab.expectErrors(/status of 40[04]/);
    await press(page, "Import repositories");
    await page.getByText("A bundle may have 32 MiB.").waitFor();
    const names = ["B01.bundle", "b02.bundle", "b99.bundle", "big.bundle", "notes.txt"];
    await choose(page, "Choose bundles", names.map((name) => `${folder}/${name}`));
    await lab.sees("dialog [role=status]", "Imported: 1. Not imported: 4.");
    assert.match(
      (await rowsOf(page, "dialog")).join("\n"),
      /^b02.*not a git bundle.*\nb99.*roster.*\nbig.*more than 32 MiB.*\nnotes.*Name the file.*\nB01.*Imported: lab1$/,
    );
    assert.equal(await (await student.clone()).git("rev-parse", "origin/lab1"), commit);
  });
});
