/** Debian's little-endian compiler, and the course's, which `-EL` turns little-endian. */
export const COMPILERS = ["mipsel-linux-gnu-gcc", "mips-linux-gnu-gcc"];

const words = (text: string): string[] => text.trim().split(/\s+/);

/** The course's flags for its default, debug build. */
const COURSE_FLAGS = words(`
  --std=gnu99 -EL -G 0 -mno-abicalls -fno-pic -ffreestanding -fno-stack-protector -fno-builtin
  -Wa,-xgot -Wall -mxgot -mno-fix-r4000 -march=4kc -O0 -g -ggdb -DLAB=2 -DMOS_DEBUG
`);

/** Only the compiler's own headers. The macro keeps its limits.h from looking for a C library's. */
const NO_HOST_HEADERS = words("-nostdinc -iwithprefix include -D_LIBC_LIMITS_H_");

export const COMPILE_FLAGS = [...COURSE_FLAGS, ...NO_HOST_HEADERS];
export const LINK_FLAGS = words("-EL -G 0 -static -n -nostdlib -N");

export const DIAGNOSTIC_FLAGS = words("-fno-diagnostics-show-caret -fmax-errors=20");

/** GCC 11 began to count columns as a terminal shows them. GCC 10 counts bytes, and has no flag. */
export const BYTE_COLUMNS = "-fdiagnostics-column-unit=byte";
