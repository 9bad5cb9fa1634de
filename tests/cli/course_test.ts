import { Buffer } from "node:buffer";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { ENV, Member, WRONG } from "../course/support.ts";
import { assert, before, describe, it } from "../support/bdd.ts";
import type { Json } from "../support/client.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";
import { ownServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";

describe("moslab course", needs("gcc", "git"), () => {
  const cwd = scratchFolder();
  const server = ownServer({ env: { ...ENV, MOSLAB_CLASS_TOKEN: "class" } });
  let people: Json[];

  async function run(line: string, env = {}) {
    const options = {
      cwd,
      env: { ...ENV, MOSLAB_URL: `${server.url}/course`, TZ: "Asia/Shanghai", LC_ALL: "C", ...env },
    };
    const { code, output, errors } = await runProcess(
      [...MOSLAB, "course", ...line.split(" ")],
      "",
      options,
    );
    return { code, text: Buffer.from(output + errors, "latin1").toString() };
  }
  async function course(line: string, env = {}) {
    const { code, text } = await run(line, env);
    assert.equal(code, 0, text);
    return text;
  }

  before(async () => {
    Deno.writeTextFileSync(
      join(cwd, "in.csv"),
      "id,name,group,role\n01,张三,A,\n02,Bo,A,\nt,Di,,ta\n",
    );
    await course("roster in.csv --tokens tokens.csv");
    people = parse(Deno.readTextFileSync(join(cwd, "tokens.csv")), { columns: true, bom: true });
  });

  it("keeps tokens from other users, and never writes over them", async () => {
    assert.equal(Deno.statSync(join(cwd, "tokens.csv")).mode! & 0o077, 0);
    Deno.writeTextFileSync(join(cwd, "more.csv"), "03,Cy\n");
    const { code, text } = await run("roster more.csv --tokens tokens.csv");
    assert.deepEqual([code, /Cannot make tokens\.csv/.test(text)], [2, true]);
    assert.doesNotMatch(await course("roster"), /Cy/);
    assert.match(
      await course("roster more.csv"),
      /03,Cy,,student,m\w+,http[^]*1 enrolled, 4 on the roster/,
    );
  });

  it("shows how an unclear roster would be read, and takes its columns", async () => {
    Deno.writeTextFileSync(join(cwd, "unclear.csv"), "Mira,Holt,22371002\n");
    const { code, text } = await run("roster unclear.csv");
    assert.notEqual(code, 0);
    assert.match(text, /row +firstName +lastName +id\n1 +Mira +Holt +22371002/);
    const line = `roster unclear.csv ${/--columns.*=1/.exec(text)![0]}`;
    assert.match(await course(line), /22371002,Mira Holt/);
    await course("withdraw 22371002");
    assert.match(await course(line), /--restore 22371002\n.*0 enrolled/);
    assert.match(await course(`${line} --restore 22371002`), /1 enrolled/);
    await course("withdraw 22371002");
  });

  it("changes only the settings that it is given, with times in the local zone", async () => {
    await course("assign a --exercise buddy --due 2099-04-02T21:00 --cooldown 5m --counts last");
    const { dueAt, cooldownSeconds, counts, feedback } = JSON.parse(
      await course("assign a --feedback score --json"),
    );
    assert.deepEqual([dueAt, cooldownSeconds, counts, feedback], [
      "2099-04-02T13:00:00.000Z",
      300,
      "last",
      "score",
    ]);

    const asTa = { MOSLAB_TOKEN: people[2].token };
    assert.match(
      await course("extend a --group A --due 2099-04-03T00:00Z", asTa),
      /02 has until 2099-04-03 08:00:00\+08:00/,
    );
    assert.match(await course("extend a 02 --due none"), /01 has until [^\n]*\n$/);
    assert.equal((await run("delete a", asTa)).code, 2);
    assert.match(await course("delete a"), /deleted/);
  });

  it("shows the class's work, and students' text cannot drive the terminal", async () => {
    await course("assign b --exercise buddy");
    const { id } = await new Member(server, "01", people[0].token).handIn(
      "b",
      `${WRONG}// \x1b]0;x\x07\n`,
    );
    assert.match(
      await course("submissions b --student 01"),
      new RegExp(`\n${id} +01 +b .* graded +0\n$`),
    );
    assert.match(await course(`show ${id} --code`), /==> buddy\.c <==[^]*\\u\{1b\}\]0;x/);
    assert.match(await course("mistakes b"), /1 of 1 +\w+ +buddy_alloc/);
    assert.match(await course("gradebook"), /^id {2}name {2}b\n01 {2}张三 {2}0\n02 {2}Bo {4}-\n/);
    assert.match(await course("regrade b"), /^1 queued/);
    assert.match(await course("queue"), /[01] yet to be graded/);
  });

  it("tells a student who grades without a token where to put it", async () => {
    Deno.writeTextFileSync(join(cwd, "buddy.c"), WRONG);
    const command = [...MOSLAB, "grade", "buddy.c", "--server", server.url];
    const env = { MOSLAB_TOKEN: "", MOSLAB_ADMIN_TOKEN: "" };
    assert.match((await runProcess(command, "", { cwd, env })).output, /Set MOSLAB_TOKEN/);
  });

  it("names what is wrong", async () => {
    const cases: [string, RegExp, object?][] = [
      ["enrol", /no action "enrol"/],
      ["token", /moslab course token ID/],
      ["queue --due 19:00", /does not take --due/],
      ["assign c", /needs --exercise/],
      ["assign c --exercise buddy --due 2099-02-30T10:00", /--due needs a time/],
      ["assign c --exercise buddy --due 2099-04-02", /--due needs a time/],
      ["assign c --exercise buddy --starter none", /--starter needs a folder/],
      [
        "assign c --exercise buddy --due 2099-10-25T02:30",
        /comes twice.*02:30:00\+02:00 or .*02:30:00\+01:00/,
        { TZ: "Europe/Berlin" },
      ],
      ["assign c --exercise buddy --due 2099-03-29T02:30", /is skipped/, { TZ: "Europe/Berlin" }],
      ["assign c --exercise buddy --late-penalty 10", /as in 10%,3d/],
      ["assign c --exercise buddy --sitting B", /GROUP=OPENS,DUE/],
      ["mark b 01 90", /--reason/],
      ["token 99", /"99" is not on the roster/],
      ["queue", /Set MOSLAB_ADMIN_TOKEN/, { MOSLAB_ADMIN_TOKEN: "" }],
      ["queue", /token in MOSLAB_ADMIN_TOKEN is wrong/, { MOSLAB_ADMIN_TOKEN: "old" }],
      ["regrade b", /in MOSLAB_TOKEN .* does not allow this/, { MOSLAB_TOKEN: people[2].token }],
    ];
    for (const [line, cause, env] of cases) {
      const { code, text } = await run(line, env);
      assert.equal(code, 2, line);
      assert.match(text, cause);
    }
  });
});
