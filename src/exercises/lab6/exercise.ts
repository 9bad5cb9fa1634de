import { defineTreeExercise, homeworkUpTo, type Step, text, type UserProgram } from "moslab";
import { LAB6 } from "./contracts.ts";
import { PIPE_OPERATIONS } from "./pipes.ts";
import { RACE_OPERATIONS } from "./races.ts";
import { SHELL_OPERATIONS } from "./shell.ts";
import { SPAWN_OPERATIONS } from "./spawn.ts";

const read = (length: number, meanwhile = "nothing"): Step => ({
  op: "pipe_read",
  length,
  meanwhile,
});
const write = (length: number, meanwhile = "nothing"): Step => ({
  op: "pipe_write",
  length,
  meanwhile,
});
const DRAIN: Step = { op: "drain" };
const close = (end: string): Step => ({ op: "close", end });
const ask = (end: string): Step => ({ op: "pipe_is_closed", end });
const commands = (...lines: string[]): Step[] => lines.map((line) => ({ op: "command", line }));
const race = (name: string): ReturnType<typeof text> =>
  text(`${name} under a clock tick`, `${name} 与时钟中断`);

const PROGRAMS: UserProgram[] = [
  { name: "moslab", source: "guest/agent.c" },
  { name: "login", source: "guest/login.c" },
  { name: "probe", source: "guest/probe.c", onDisk: true },
  { name: "fs_serv", fromTree: "fs/serv" },
  { name: "sh", fromTree: "user/sh" },
  ...["sh", "ls", "cat", "echo"].map((name) => ({ name, fromTree: `user/${name}`, onDisk: true })),
];

export default defineTreeExercise({
  id: "lab6",
  title: text("Lab 6: pipes and the shell", "Lab 6：管道与 Shell"),
  folder: new URL(".", import.meta.url),
  build: {
    lab: 6,
    sources: ["guest/init.c"],
    programs: PROGRAMS,
    disks: [{ files: { "": "disk" } }],
  },
  contracts: { ...homeworkUpTo(5), ...LAB6 },
  isHomework: true,
  operations: { ...PIPE_OPERATIONS, ...RACE_OPERATIONS, ...SPAWN_OPERATIONS, ...SHELL_OPERATIONS },
  points: [
    [
      "_pipe_is_closed",
      6,
      [ask("read"), ask("write"), close("write"), ask("read")],
      [close("read"), ask("write")],
    ],
    [
      "pipe_read",
      12,
      [write(10), read(4), read(6), write(20), read(50), write(30), read(29), read(1)],
      [read(50, "write"), read(3, "write"), read(50), read(10, "close"), read(10)],
      [write(10), close("write"), read(4), read(50), read(50)],
    ],
    [
      "pipe_write",
      12,
      [write(32), DRAIN, write(20), write(5), DRAIN, write(100, "read"), DRAIN, write(1)],
      [write(10), write(40, "close"), write(1)],
      [write(10), close("read"), write(40)],
    ],
    ["spawn", 14, [{ op: "spawn" }, { op: "spawn", argv: "none" }]],
    [
      text("spawn that fails", "spawn 失败时"),
      4,
      ["missing.b", "text.b"].map((path) => ({ op: "spawn", path })),
      [{ op: "spawn", argv: "too long" }],
    ],
    ["parsecmd: <", 6, commands("cat < words.txt", "cat < words.txt -n", "cat < missing.txt")],
    [
      text("parsecmd: > to a new file", "parsecmd：> 到新文件"),
      5,
      commands("echo hi > new.txt", "echo hi > nowhere/new.txt"),
    ],
    [
      text("parsecmd: > to a longer file", "parsecmd：> 到更长的文件"),
      5,
      commands("echo hi > long.txt"),
    ],
    ["parsecmd: |", 8, commands("echo hi | cat", "echo hi | cat -a | cat -b")],
    [race("pipe_close"), 6, [{ op: "race_close" }]],
    [race("dup"), 6, [{ op: "race_dup" }]],
    [race("_pipe_is_closed"), 6, [{ op: "race_is_closed" }]],
    [race("pipe_read"), 5, [{ op: "race_read" }]],
    [race("pipe_write"), 5, [{ op: "race_write" }]],
  ],
});
