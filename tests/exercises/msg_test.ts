import msg from "../../src/exercises/msg/exercise.ts";
import { describeExam, wrong } from "./labs.ts";

const CALLS = "kern/syscall_all.c";

describeExam(msg, {
  frees_before_mapping: ["sys_msg_recv", "freed", 85],
  leaks_an_unwanted_page: ["sys_msg_recv", "refs", 85],
  keeps_the_old_page: ["sys_msg_send", "message", 85],
  target_as_sender: ["sys_msg_send", "message", 60],
  searches_the_target: ["sys_msg_send", "result", 50],
  id_as_asid: ["sys_msg_recv", "stale_tlb", 80],
  inserts_before_removing: ["sys_msg_send", "links", 0],
  returns_to_the_wrong_list: ["sys_msg_recv", "queue", 0],
  returns_to_the_wrong_end: ["sys_msg_recv", "queue", 0],
  never_marks_received: ["sys_msg_recv", "status", 85],
  queue_not_initialised: ["env_alloc", "links", 0],
}, {
  "asking changes the block": wrong(
    [
      CALLS,
      "return msgid < msg2id(msg) ? MSG_RECV : msg->msg_status;",
      "return msgid < msg2id(msg) ? msg->msg_status = MSG_RECV : msg->msg_status;",
    ],
    "sys_msg_status",
    "changed",
    85,
  ),
  "the tier rises twice, after a needless flush of address 0": wrong(
    [
      CALLS,
      "\tmsg->msg_page = page;",
      "\tmsg->msg_page = page;\n\ttlb_invalidate(0, 0);\n\tmsg->msg_tier++;",
    ],
    "sys_msg_send",
    "result",
    0,
  ),
  "lab 4 lets an env reach only its children": wrong(
    ["kern/env.c", "own_only &&", "1 &&"],
    "envid2env",
    "result",
    0,
    { says: /homework of lab 4\.$/ },
  ),
});
