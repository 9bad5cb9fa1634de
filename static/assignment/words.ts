import { translated } from "../text/mod.ts";

export const words = translated({
  counted: (score: number): string => `Counts so far: ${score}`,
  nothingCounts: "Nothing counts yet",
  unmarked: "Handed in, and not yet marked",
  addFiles: "Open the text files that you want to hand in.",
  onlyHandIns: "Only what you hand in counts",
  due: (time: string, left: string): string => `Due ${time}, in ${left}`,
  closed: (time: string): string => `The deadline was ${time}`,
  cooldown: (length: string): string => `Cool-down of ${length}`,
  cooling: (left: string): string => `The cool-down ends in ${left}`,
  noJudge: "This assignment has no automatic grade. Hand in your files, and staff will mark them.",
  cameFrom: (name: string): string => `This code is from the assignment ${name}.`,
  takeAlong: "Open it there to hand in",

  practice: "Practice. This score does not count: only what you hand in does.",
  practiceTitle: "Grade for practice?",
  startsCooldown: (name: string, length: string, outlasts: boolean): string =>
    `This grade does not count, and it starts the cool-down of ${name}. For ${length} after it, a hand-in will not count either.` +
    (outlasts ? " The deadline comes before that ends, so hand in instead." : ""),
  practiseAnyway: "Grade for practice",
  noPracticeYet: (left: string): string => `The cool-down ends in ${left}. Until then, use Run.`,

  handIn: "Hand in",
  handInAnyway: "Hand in anyway",
  commits: (name: string): string => `This commits these files to your branch ${name}.`,
  unchanged: (name: string): string => `Your branch ${name} has this code already. Hand it in?`,
  alsoDelete: "Also delete from the branch these files, which the editor lacks:",
  overwrites:
    "The branch has newer commits than the editor. The editor's files will replace theirs.",
  willBeLate: "The deadline has passed. This hand-in will not count.",
  willCost: (percent: number): string =>
    `The deadline has passed. This hand-in will lose ${percent}% of its score.`,
  costs: (percent: number): string => `It is late, and loses ${percent}% of this score.`,
  willNotCount: (left: string): string =>
    `The cool-down ends in ${left}. A hand-in before then will not count.`,
  unanswered: "No answer came, so the hand-in may not have arrived. Sending it again is safe.",
  retry: "Send again",
  handedIn: (commit: string): string => `Handed in as commit ${commit}.`,
  handedInAt: (time: string, commit: string): string => `Handed in at ${time}, commit ${commit}`,
  counts: "It counts.",
  why: {
    late: "It is late, and does not count.",
    cooldown: "It came within the cool-down, and does not count.",
    unreadable: "It holds nothing to grade, and does not count.",
  },
  waiting: "It is waiting to be graded.",
  onCoursePage: "See it on the course's page",

  announced: (time: string): string => `Announcement, ${time}:`,
  update: "Staff have updated the starter. Taking the update keeps your edits.",
  takeUpdate: "Take the update",
  updated: "The update is merged with your code.",
  disagrees:
    "You and the update changed the same lines. Your files stay, and the staff's are beside them:",

  moved: "Your branch has newer commits",
  openNewer: "Open them in place of the code in the editor? History keeps that code.",
  open: "Open them",
  startOver: "Replace your code with what your branch has? History keeps what you have now.",
}, {
  counted: (score) => `目前计分：${score}`,
  nothingCounts: "还没有计分的提交",
  unmarked: "已提交，尚未评分",
  addFiles: "请打开要提交的文本文件。",
  onlyHandIns: "提交之后才会计分",
  due: (time, left) => `${time} 截止，还剩 ${left}`,
  closed: (time) => `已于 ${time} 截止`,
  cooldown: (length) => `冷却时间 ${length}`,
  cooling: (left) => `冷却还剩 ${left}`,
  noJudge: "这项作业没有自动评测。提交文件后，由老师或助教评分。",
  cameFrom: (name) => `这份代码来自作业 ${name}。`,
  takeAlong: "到作业里打开并提交",

  practice: "这是练习，分数不计入成绩。提交之后才会计分。",
  practiceTitle: "进行练习评测吗？",
  startsCooldown: (name, length, outlasts) =>
    `这次评测不计分，而且会开始 ${name} 的冷却。此后 ${length}内的提交也不计分。` +
    (outlasts ? "冷却结束前作业就会截止，请直接提交。" : ""),
  practiseAnyway: "练习评测",
  noPracticeYet: (left) => `冷却还剩 ${left}。在此之前可以使用“运行”。`,

  handIn: "提交",
  handInAnyway: "仍然提交",
  commits: (name) => `下列文件将提交到你的 ${name} 分支。`,
  unchanged: (name) => `你的 ${name} 分支已经是这份代码。要提交吗？`,
  alsoDelete: "同时从分支上删除编辑器里没有的这些文件：",
  overwrites: "分支上有更新的提交，编辑器里的文件将覆盖它们。",
  willBeLate: "已过截止时间，这次提交不会计分。",
  willCost: (percent) => `已过截止时间，这次提交将扣除 ${percent}% 的分数。`,
  costs: (percent) => `迟交，此分数将扣除 ${percent}%。`,
  willNotCount: (left) => `冷却还剩 ${left}，在此之前的提交不会计分。`,
  unanswered: "没有收到回复，提交可能没有送达。重新发送不会造成重复提交。",
  retry: "重新发送",
  handedIn: (commit) => `已提交，commit 为 ${commit}。`,
  handedInAt: (time, commit) => `提交于 ${time}，commit ${commit}`,
  counts: "本次提交计分。",
  why: {
    late: "已过截止时间，不计分。",
    cooldown: "仍在冷却时间内，不计分。",
    unreadable: "其中没有可评测的代码，不计分。",
  },
  waiting: "正在排队等待评测。",
  onCoursePage: "在课程页面查看",

  announced: (time) => `公告（${time}）：`,
  update: "初始代码有更新。合并更新时会保留你的改动。",
  takeUpdate: "合并更新",
  updated: "更新已合并到你的代码里。",
  disagrees: "你和这次更新改动了同样的行。你的文件保持不变，更新后的版本放在旁边：",

  moved: "你的分支有更新的提交",
  openNewer: "要打开它们来替换编辑器里的代码吗？现在的代码会保留在历史记录里。",
  open: "打开",
  startOver: "用你分支上的代码替换现在的代码吗？现在的代码会保留在历史记录里。",
});
