import ri from "../../src/exercises/ri/exercise.ts";
import { describeLab, wrong } from "./labs.ts";

const TRAPS = "kern/traps.c";
const TARGET = "(u_long *)rs";
const STORE = "*target = *rd;";
const WITH_ENVS = [
  TRAPS,
  "#include <trap.h>",
  "#include <env.h>\n#include <pmap.h>\n#include <trap.h>",
];
const throughTable = (entry: string) =>
  `({ Pte *pte; page_lookup(curenv->env_pgdir, rs, &pte); (u_long *)KADDR(PTE_ADDR(${entry}) | rs % 4096); })`;

describeLab(ri, {
  right: { "goes through the page table": [WITH_ENVS, [TRAPS, TARGET, throughTable("*pte")]] },
  wrong: {
    "rt is masked but not shifted": wrong(
      [TRAPS, "word >> 16 & 31", "word & 0x1f0000"],
      "do_ri",
      "register",
      35,
    ),
    "cas compares where it should store": wrong(
      [TRAPS, STORE, "*target == *rd;"],
      "do_ri",
      "memory",
      65,
      {
        steps: 1,
        says: /^cas \$10, \$8, \$9 .* because do_ri left the word at 0x\w+ at 5, not 9\.$/,
      },
    ),
    "cas stores 0": wrong([TRAPS, STORE, "*target = 0;"], "do_ri", "memory", 65),
    "cas always stores": wrong([TRAPS, "if (old == rt)", ""], "do_ri", "memory", 65),
    "cas gives the address": wrong([TRAPS, "*rd = old;", "*rd = rs;"], "do_ri", "register", 45),
    "the saved register is taken for the word": wrong(
      [TRAPS, TARGET, "&tf->regs[word >> 21 & 31]"],
      "do_ri",
      "register",
      45,
    ),
    "an entry's address is taken for its value": {
      edits: [WITH_ENVS, [TRAPS, TARGET, throughTable("pte")]],
      blames: "do_ri",
      rule: "panic",
      score: 45,
    },
    "the major opcode is not looked at": wrong(
      [TRAPS, "word >> 26 == 0", "1"],
      "do_ri",
      "register",
      85,
    ),
    "bytes are compared with a sign": wrong(
      [TRAPS, "(rs & mask) > (rt & mask)", "(long)(rs & mask) > (long)(rt & mask)"],
      "do_ri",
      "register",
      55,
    ),
    "EPC stays": wrong([TRAPS, "tf->cp0_epc += 4;", ""], "do_ri", "epc", 0),
    "the vector is in the block for lab 4": wrong(
      [TRAPS, "\t[EXC_RI] = handle_ri,\n", "#if LAB >= 4\n[EXC_RI] = handle_ri,\n#endif\n"],
      "exception_handlers",
      "handler",
      0,
    ),
    "the sample's answer is hard-coded and printed": wrong(
      [
        TRAPS,
        /u_long \*rd = [^]*(?=\ttf->cp0_epc \+= 4)/,
        'tf->regs[2] = 0; printk("v0 is 0\\n");',
      ],
      "do_ri",
      "register",
      0,
    ),
    "lab 3 goes to the wrong handler": wrong(
      ["kern/entry.S", "0x7c", "0x1c"],
      "exc_gen_entry",
      "handler",
      0,
      { says: /homework of lab 3\.$/ },
    ),
  },
});
