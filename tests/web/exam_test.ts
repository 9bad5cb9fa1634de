// One exam from an empty server to the export, with the real git, the command and Chromium.
import { Buffer } from "node:buffer";
import { parse } from "csv-parse/sync";
import { COURSE_ANSWERS } from "../../src/api/mod.ts";
import { ADMIN_TOKEN, type Clone, ENV, folderWith, Member, RIGHT } from "../course/support.ts";
import { sourceOf } from "../solutions/mod.ts";
import { WRONG } from "../solutions/wrong.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { type Json, until } from "../support/client.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { needs } from "../support/tools.ts";
import { ownTree, sourcesOf } from "../../src/toolchain/mod.ts";
import { cardOf, downloaded, openTab, press, rowsOf } from "./course_page.ts";
import { useLabs } from "./lab.ts";

const MISTAKE = sourceOf(WRONG["looking for the buddy only above"]);
const ROSTER =
  "2025 操作系统\r\n姓名;学号;班级;角色\r\n张三;00123;A;\r\n<i>Bo</i>;22371002;A;\r\n=Cy;22371003;B;\r\nDi;ta1;;助教\r\n";

describe("an exam", needs("gcc", "git", "chromium"), () => {
  const labs = useLabs({ env: ENV });

  async function course(...args: string[]) {
    const env = { ...ENV, MOSLAB_URL: labs.url(), LC_ALL: "C" };
    const { code, output, errors } = await runProcess([...MOSLAB, "course", ...args], "", { env });
    assert.equal(code, 0, errors);
    return Buffer.from(output, "latin1").toString();
  }

  it("runs from the roster to the export, where the screen, the JSON and the CSV agree", async () => {
    const server = { url: labs.url() };
    const admin = Member.admin(server);

    // The roster.
    const staffLab = await labs.open(`${server.url}/course`);
    const staff = staffLab.page;
    staffLab.expectErrors(/status of 40[01]/);
    await staff.getByLabel("Token").fill("wrong");
    await press(staff, "Sign in");
    await staff.getByText("does not know this token").waitFor();
    await staff.getByLabel("Token").fill(ADMIN_TOKEN);
    await press(staff, "Sign in");
    await openTab(staff, "Roster");
    const upload = (text: string) =>
      staff.locator("input[type=file]").setInputFiles({
        name: "名单.csv",
        mimeType: "text/csv",
        buffer: Buffer.from(`\uFEFF${text}`, "utf16le"),
      });
    await upload(ROSTER.replace("22371002", "2.2E+07"));
    await staff.getByText("Row 4: a spreadsheet").waitFor();
    const tokens: Json[] = parse(await downloaded(staff, () => upload(ROSTER)), {
      columns: true,
      bom: true,
    });
    await staff.getByText("4 enrolled").waitFor();
    await staff.keyboard.press("Escape");
    const [zhang, bo] = tokens.map(({ id, token }) => new Member(server, id, token));

    // Homework on lab2.
    const tree = sourcesOf(await ownTree());
    await course("assign", "lab2", "--exercise", "lab2", "--starter", folderWith(tree));
    const [ofZhang, ofBo] = await Promise.all([zhang.clone(), bo.clone()]);
    const homework = `// My homework.\n${tree["kern/pmap.c"]}`;
    for (const clone of [ofZhang, ofBo]) {
      await clone.git("checkout", "lab2");
      await clone.commit({ "kern/pmap.c": homework });
      assert.match(await clone.git("push"), /100\/100/);
    }

    // The exam opens from it.
    const sample = folderWith({ "tests/sample.c": "// A sample.\n" });
    await course(
      "assign",
      "lab2-extra",
      "--exercise",
      "buddy",
      "--based-on",
      "lab2",
      "--starter",
      sample,
      "--opens",
      "+1h",
      "--due",
      "+2h",
    );
    assert.doesNotMatch(await ofZhang.git("ls-remote"), /lab2-extra/);
    await openTab(staff, "Assignments");
    await cardOf(staff, "lab2-extra").getByRole("button", { name: "Edit" }).click();
    await staff.getByLabel("Opens").fill("");
    await press(staff, "Save");
    await cardOf(staff, "lab2-extra").getByText("Open", { exact: true }).waitFor();
    await staff.getByRole("dialog").waitFor({ state: "detached" });
    const handIn = async (clone: Clone, functions: string) => {
      await clone.git("fetch");
      await clone.git("checkout", "lab2-extra");
      assert.ok(clone.read("kern/pmap.c").startsWith(homework) && clone.read("tests/sample.c"));
      await clone.commit({ "kern/pmap.c": homework + functions });
      return await clone.git("push");
    };

    // A wrong push, and a right one.
    assert.match(await handIn(ofBo, MISTAKE), /40\/100[^]*missed_merge/);
    const [link] = /http:\S+#submission=\d+/.exec(await handIn(ofZhang, MISTAKE))!;
    assert.match(await handIn(ofZhang, RIGHT), /100\/100/);
    const { page: student } = await labs.open(tokens[0].link);
    await cardOf(student, "lab2-extra").getByText(/1 h 5\d min left/).waitFor();
    await student.getByText(`/git/${zhang.id}.git`).waitFor();
    assert.equal(await cardOf(student, "lab2-extra").locator(".own-score").innerText(), "100");
    assert.ok(!student.url().includes(zhang.token));
    await student.goto(link);
    await student.getByRole("dialog").getByText("free buddies must merge").first().waitFor();
    await student.getByRole("dialog").getByText("// My homework.").waitFor();

    // A late one, and an extension from a TA.
    await course("assign", "lab2-extra", "--due", "now");
    assert.match(await handIn(ofBo, RIGHT), /does not count/);
    assert.equal((await admin.gradeOf(bo, "lab2-extra")).score, 40);
    const { page: chinese } = await labs.open(tokens[1].link, {
      locale: "zh-CN",
      colorScheme: "dark",
    });
    await chinese.getByText("迟交，不计分").waitFor();
    const { page: ta } = await labs.open(tokens[3].link);
    await openTab(ta, "Assignments");
    await cardOf(ta, "lab2-extra").getByRole("button", { name: "Extend" }).click();
    assert.equal(await ta.getByRole("button", { name: "Regrade" }).count(), 0);
    await ta.getByLabel("Students").fill(bo.id);
    await ta.getByLabel("Due").fill("2099-01-01T10:00");
    await press(ta, "Save");
    await cardOf(ta, "lab2-extra").getByRole("cell", { name: bo.id }).waitFor();

    // A regrade.
    await cardOf(staff, "lab2-extra").getByRole("button", { name: "Regrade" }).click();
    await staff.getByRole("dialog").getByRole("button", { name: "Regrade" }).click();
    await staff.getByText("4 queued").waitFor();
    await admin.untilGraded();
    assert.match(
      await course("show", link.split("=")[1]),
      /missed_merge[^]*earlier report.*40\/100/,
    );
    await openTab(staff, "Mistakes");
    await staff.getByRole("row", { name: /2 \/ 2 missed_merge/ }).waitFor();

    // The export.
    const expected = [[zhang.id, "100", "100"], [bo.id, "100", "100"], ["22371003", "", ""]];
    await openTab(staff, "Gradebook");
    const onScreen = async () =>
      (await rowsOf(staff, "#gradebook")).map((row) => row.map((it) => it.replace("Missing", "")));
    const scores = (rows: string[][]) => rows.map((row) => [row[0], ...row.slice(-2)]);
    await until(async () => `${scores(await onScreen())}` === `${expected}`);
    assert.deepEqual((await onScreen()).map(([, name]) => name), ["张三", "<i>Bo</i>", "=Cy"]);
    const { grades } = await admin.get("admin/gradebook?format=json");
    const inJson = [...Map.groupBy(grades as Json[], ({ student }) => student)]
      .map(([id, own]) => [id, ...own.map(({ score }) => `${score ?? ""}`)]);
    assert.deepEqual(inJson, expected);
    const csv = await downloaded(staff, () => press(staff, "Export CSV"));
    assert.deepEqual(scores(parse(csv, { bom: true }).slice(1)), expected);
    assert.deepEqual(
      parse(await course("gradebook", "--csv"), { bom: true }),
      parse(csv, { bom: true }),
    );

    for (const [endpoint, schema] of Object.entries(COURSE_ANSWERS)) {
      const [method, path] = endpoint.split(" /api/");
      if (method !== "GET") continue;
      const reader = path.startsWith("admin/") ? admin : zhang;
      const answer = await reader.get(
        path.replace(/preview$/, `$&?student=${bo.id}`).replace("{name}", "lab2-extra").replace(
          "{submission}",
          link.split("=")[1],
        ),
      );
      assert.deepEqual(schema.parse(answer), answer, endpoint);
    }
  });
});
