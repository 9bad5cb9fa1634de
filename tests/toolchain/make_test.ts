import * as fc from "fast-check";
import type { Lab } from "../../src/judge/mod.ts";
import { MakeError } from "../../src/toolchain/make/expansion.ts";
import { Project } from "../../src/toolchain/make/project.ts";
import { assert, describe, it } from "../support/bdd.ts";

const SOURCES = ["a.c", "b.c", "c.S"].map((name): [string, string] => [`kern/${name}`, ""]);

function unitsOf(makefile: string, lab: Lab = 4) {
  const files = new Map([...SOURCES, ["kern/Makefile", makefile], ["kern/more.mk", "more := b.o"]]);
  return new Project(files, lab, () => false).objectsIn("kern");
}

describe("a Makefile, read as data", () => {
  const lists: Record<string, [string, string]> = {
    "both kinds of variable": ["x = $(y)\ny := a.o\nz := $(w)\nw := c.o\nall: $(x) $z", "a.c"],
    "continued lines and comments": ["all: a.o \\\n\tb.o # c.o", "a.c b.c"],
    "an included file": ["include more.mk\n-include none.mk\nall: ${more}", "b.c"],
    "the lab": [
      "lab-ge = $(shell false)\nifeq ($(call lab-ge,5), true)\n\tt += a.o\n" +
      "else ifneq '$(lab)' '4'\n\tt += b.o\nelse\n\tt += c.o\nendif\nall: $(t)",
      "c.S",
    ],
    "wildcards and patterns": ["s := $(wildcard *.c)\nall: $(filter-out a.o, $(s:.c=.o))", "b.c"],
    "loops and calls": ["o = $(1).o\nall: $(foreach it,a c,$(call o,$(it)))", "a.c c.S"],
    "targets between": [".PHONY: all\nall: parts\nall: b.o\nparts: a.o\nother: c.o", "a.c b.c"],
    "a shell that does not matter": [
      "host := $(shell uname)\nifeq ($(host),Linux)\nHOST_FLAGS += -x\nendif\nall: a.o\nclean:\n\t$(error no)",
      "a.c",
    ],
  };
  for (const [what, [makefile, expected]] of Object.entries(lists)) {
    it(`gives its sources, with ${what}`, () => {
      assert.equal(unitsOf(makefile).map(({ source }) => source.slice(5)).join(" "), expected);
    });
  }

  it("gives the flags of its own rule that change the code", () => {
    const [{ flags }] = unitsOf(
      "CFLAGS += -Werror -O2 -D 'X=a b'\nall: a.o\n%.o: %.c\n\t@echo CC\n\t$(CC) $(CFLAGS) -I ../include -I/usr/include -c -o $@ $<",
    );
    assert.deepEqual(flags, ["-O2", "-DX=a b", "-Iinclude"]);
  });

  const faults: Record<string, [string, number, RegExp]> = {
    "a shell": ["\nt := $(shell ls)\nall: $(t)", 2, /cannot work out \$\(shell ls\)/],
    "a condition on one": ["ifeq ($(shell id),x)\nt := a.o\nendif\nall: $(t)", 1, /shell id/],
    "spaces for a tab": ["all: a.o\n    echo done", 2, /must begin with a tab/],
    "a missing endif": ["ifdef X\nall: a.o", 2, /endif is missing/],
    "a missing file": ["\ninclude none.mk", 2, /has no kern\/none\.mk/],
    "a command": ["all: a.o\na.o: a.c\n\t./generate $<", 3, /runs no program.*\.\/generate a\.c/],
    "a plugin": ["all: a.o\na.o: a.c\n\t$(CC) -fplugin=x.so -c $<", 3, /does not pass -fplugin/],
    "a wrapper": ["all: a.o\na.o: a.c\n\t$(CC) -wrapper sh -c $<", 3, /does not pass -wrapper/],
    "a file of options": ["all: a.o\na.o: a.c\n\t$(CC) @more -c $<", 3, /does not pass @more/],
    "a variable in itself": ["x = $(x) a.o\nall: $(x)", 1, /without end/],
    "a file in itself": ["include Makefile", 1, /without end/],
    "doubling": [`x := a.o\n${"x := $x $x\n".repeat(60)}`, 20, /without end/],
  };
  for (const [what, [makefile, line, message]] of Object.entries(faults)) {
    it(`names the line with ${what}`, () => {
      assert.throws(() => unitsOf(makefile), { place: { file: "kern/Makefile", line }, message });
    });
  }

  it("is read or refused, whatever it holds", () => {
    const pieces =
      ("$( ) ${ } $ : := += = % , \n \n\t \\\n # ; ' a.o x all ifeq ( else endif define " +
        "endef include $(x) $(CC) $< *.c constructor").split(" ")
        .concat(" ", ...["call", "if", "foreach", "subst", "wildcard"].map((name) => `$(${name} `));
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 25 }), (words) => {
        try {
          unitsOf(words.join(""));
        } catch (error) {
          assert.ok(error instanceof MakeError, error as Error);
        }
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});
