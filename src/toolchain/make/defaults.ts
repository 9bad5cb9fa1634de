// What the course's Makefiles mean, for a tree that lacks one of them or leaves out its rules.
import { posix } from "node:path";

const from = (lab: number, words: string): string => `$(if $(call lab-ge,${lab}),${words})`;

export const DEFAULT_MAKEFILES = new Map(Object.entries({
  "lib/Makefile": "all: elfloader.o print.o string.o",
  "init/Makefile": "all: start.o init.o",
  "kern/Makefile": "include include.mk\nall: $(targets)",
  "kern/include.mk": `
    targets := machine.o panic.o printk.o ${from(2, "pmap.o tlb_asm.o tlbex.o")}
    targets += ${from(3, "entry.o env.o env_asm.o genex.o sched.o traps.o")}
    targets += ${from(4, "syscall_all.o")}`,
  "user/bare/Makefile": "all: $(addsuffix .x, $(basename $(wildcard *.c *.S)))",
  "user/Makefile": "include include.mk\nall: $(INITAPPS) $(USERAPPS) $(USERLIB)",
  "user/include.mk": `
    USERLIB := entry syscall_wrap debugf libos fork syscall_lib ipc
    USERLIB += ${from(5, "fd pageref file fsipc console fprintf")} ${from(6, "wait spawn pipe")}
    USERLIB := $(USERLIB:%=lib/%.o) ../lib/print.o ../lib/string.o ${from(6, "../lib/elfloader.o")}
    INITAPPS := $(patsubst %.c, %.x, $(notdir $(wildcard ../user/*.c)))
    USERAPPS := ${from(6, "$(INITAPPS:.x=.b)")}`,
  "fs/Makefile": `
    include ../user/include.mk
    FSLIB := fs.o ide.o
    FSIMGFILES := $(wildcard rootfs/*) $(USERAPPS:%=../user/%)
    all: serv.x $(FSLIB)`,
  "tests/include.mk": `
    root_dir := ../..
    user_dir := ../../user
    fs_dir := ../../fs
    all: $(targets)`,
}));

/** For a folder with programs: the prefix of their names, and what each is linked with. */
const PROGRAMS = new Map([
  ["user/bare", ["user_bare", ""]],
  ["user", ["user", "$(USERLIB)"]],
  ["fs", ["fs", "../user/lib/*.o ../lib/*.o $(FSLIB)"]],
  ["tests", ["test", "$(libs) ../../user/lib/*.o ../../fs/*.o ../../lib/*.o"]],
]);

/** They come after a Makefile's own rules, and so count only where it has none. */
export function defaultRules(folder: string): string {
  const root = posix.relative(`/${folder}`, "/") || ".";
  const [prefix, libraries] = PROGRAMS.get(folder.replace(/^tests\/.*/, "tests")) ?? [];
  const includes = `$(INCLUDES) -I${root}/include ${prefix ? `-I${root}/user/include` : ""}`;
  const rules = ["c", "S"].map((it) => `%.o: %.${it}; $(CC) $(CFLAGS) ${includes} -c $<`);
  if (prefix) {
    rules.push(
      `%.b.c: %.b; bintoc -f $< -p ${prefix}`,
      `%.b: %.o; $(LD) -T ${root}/user/user.lds $^ ${libraries}`,
    );
  }
  return rules.join("\n");
}
