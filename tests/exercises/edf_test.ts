import edf from "../../src/exercises/edf/exercise.ts";
import { describeLab, wrong } from "./labs.ts";

const ENV = "kern/env.c";
const SCHED = "kern/sched.c";
const CHARGE = "task->env_runtime_left--;";
const ELIGIBLE = "task->env_runtime_left > 0 && (best == NULL || goes_before(task, best))";

describeLab(edf, {
  right: {
    "keeps its list in another order, and its deadlines one period behind": [
      [
        ENV,
        "LIST_INSERT_HEAD(&env_edf_sched_list, task, env_edf_sched_link);",
        `struct Env *first = LIST_FIRST(&env_edf_sched_list);
        if (first) { LIST_INSERT_AFTER(first, task, env_edf_sched_link); }
        else { LIST_INSERT_HEAD(&env_edf_sched_list, task, env_edf_sched_link); }`,
      ],
      [SCHED, "slice == task->env_period_deadline", "slice % task->env_edf_period == 0"],
      [SCHED, "+= task->env_edf_period", "= slice + task->env_edf_period - 1"],
    ],
    "puts a new round-robin env at the tail": [
      [ENV, "TAILQ_INSERT_HEAD(&env_sched_list", "TAILQ_INSERT_TAIL(&env_sched_list"],
    ],
  },
  wrong: {
    "the budget is never charged": wrong([SCHED, CHARGE, ""], "schedule", "round_robin", 10, {
      steps: 3,
      says: /^schedule\(0\), called 2 times, ran edf1 in slice 1, not rr1, /,
    }),
    "the deadline advances by runtime": wrong(
      [SCHED, "+= task->env_edf_period", "+= task->env_edf_runtime"],
      "schedule",
      "round_robin",
      10,
    ),
    "creation goes through env_create": wrong(
      [
        ENV,
        /panic_on\(env_alloc\(&task, 0\)\);\s*load_icode.*/,
        "task = env_create(binary, size, 1);",
      ],
      "env_create_edf",
      "list",
      0,
    ),
    "there is no tie-break": wrong(
      [SCHED, "return a->env_id < b->env_id;", "return 0;"],
      "schedule",
      "tie",
      85,
    ),
    "a parenthesis lets an env without budget run": wrong(
      [
        SCHED,
        ELIGIBLE,
        "(task->env_runtime_left > 0 && !best) || (best && goes_before(task, best))",
      ],
      "schedule",
      "deadline",
      45,
    ),
    "unspent budget is kept": wrong(
      [SCHED, "left = task->env_edf_runtime", "left += task->env_edf_runtime"],
      "schedule",
      "deadline",
      90,
    ),
    "an interrupted env loses its turn": wrong(
      [SCHED, "!yield &&", "!yield && curenv == holder &&"],
      "schedule",
      "round_robin",
      75,
    ),
    "it prints the sample's order and runs the round robin": wrong(
      [SCHED, "most_urgent(slices++);", 'NULL; printk("%d\\n", "3441"[slices++ % 4]);'],
      "schedule",
      "deadline",
      10,
    ),
    "lab 3 does not set the entry": wrong(
      [ENV, "env->env_tf.cp0_epc = header->e_entry;", "env->env_runs = 0;"],
      "load_icode",
      "entry",
      0,
      { says: /homework of lab 3\.$/ },
    ),
  },
});
