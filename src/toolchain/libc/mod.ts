// A small C library. The course's compiler has headers such as <sys/types.h>, so every tree finds
// these after its own. Only host tools are linked with the functions.
import type { Files, Link } from "../jobs.ts";
import { OUR_FOLDER } from "../tree/layout.ts";

export const LIBC_FOLDER = `${OUR_FOLDER}/libc`;

const HEADERS: Record<string, string> = {
  "sys/types.h": `typedef int ssize_t, pid_t; typedef long off_t; typedef unsigned mode_t, uint;
    typedef unsigned char u_char; typedef unsigned short u_short, ushort;
    typedef unsigned u_int; typedef unsigned long u_long, ulong;
    typedef unsigned char u_int8_t; typedef unsigned short u_int16_t; typedef unsigned u_int32_t;`,
  "sys/stat.h": `#include <sys/types.h>
    struct stat { mode_t st_mode; off_t st_size; };
    #define S_ISDIR(mode) ((mode) >> 12 == 4)
    #define S_ISREG(mode) ((mode) >> 12 == 8)`,
  "assert.h": `#ifndef assert
    #define assert(truth) ((truth) ? (void)0 : __assert_fail(#truth, __FILE__, __LINE__))
    void __assert_fail(const char *, const char *, int);
    #endif
    #if __STDC_VERSION__ >= 201112L
    #define static_assert _Static_assert
    #endif`,
  "dirent.h": `typedef struct DIR DIR; struct dirent { unsigned char d_type; char d_name[256]; };
    enum { DT_DIR = 4, DT_REG = 8 }; DIR *opendir(const char *); struct dirent *readdir(DIR *);`,
  "fcntl.h": `#ifndef O_RDONLY
    enum { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT = 0x100, O_TRUNC = 0x200 };
    #endif`,
  "libgen.h": "char *basename(char *);",
  "stdio.h": `#include <stdarg.h>
    #include <unistd.h>
    typedef struct FILE FILE; extern FILE *stdout, *stderr; FILE *fopen(const char *, const char *);
    int printf(const char *, ...);
    #define EOF (-1)`,
  "stdlib.h": "void *calloc(size_t, size_t); void *malloc(size_t);",
  "string.h": `void *memcpy(void *, const void *, size_t), *memset(void *, int, size_t);
    char *strcpy(char *, const char *), *strncpy(char *, const char *, size_t);
    char *strcat(char *, const char *), *strchr(const char *, int), *strrchr(const char *, int);
    size_t strlen(const char *);`,
  "unistd.h": `#include <sys/types.h>
    #define SEEK_SET 0
    #define SEEK_CUR 1
    #define SEEK_END 2`,
  ...Object.fromEntries(
    ["ctype", "errno", "inttypes", "math", "strings", "time"].map((it) => [`${it}.h`, ""]),
  ),
};

/** A function that they do not declare returns an int, which C99 lets a call assume. */
export const LIBC_HEADERS: Files = new Map(
  Object.entries(HEADERS).map(([name, text]) => {
    const guard = `MOSLAB_${name.replace(/\W/g, "_")}`;
    return [
      `${LIBC_FOLDER}/${name}`,
      `#ifndef ${guard}\n#define ${guard}\n#include <stddef.h>\n${text}\n#endif\n`,
    ];
  }),
);

export async function libcSources(): Promise<{ files: Files; link: Link }> {
  const files: Files = new Map();
  for (const name of ["libc.c", "tool.lds"]) {
    files.set(`${LIBC_FOLDER}/${name}`, await Deno.readTextFile(new URL(name, import.meta.url)));
  }
  const [source, script] = files.keys();
  return {
    files,
    link: { script, inputs: [{ source, flags: [], object: "libc.o" }], flags: ["-N"] },
  };
}
