/* The library of user programs. */
#ifndef MOS_LIB_H
#define MOS_LIB_H

#include <args.h>
#include <env.h>
#include <fd.h>
#include <pmap.h>
#include <syscall.h>

/* Read-only views: all page table entries by page number, the directory, the kernel's arrays. */
#define vpt ((const volatile Pte *)UVPT)
#define vpd (vpt + VPN(UVPT))
#define envs ((const volatile struct Env *)UENVS)
#define pages ((const volatile struct Page *)UPAGES)

/* This program's own entry of `envs`. */
extern const volatile struct Env *env;

void exit(void) __attribute__((noreturn));
int fork(void);
void debugf(const char *format, ...);
void _user_panic(const char *file, int line, const char *format, ...) __attribute__((noreturn));
void _user_halt(const char *file, int line, const char *format, ...) __attribute__((noreturn));

/* user_panic ends the env, and user_halt the machine. */
#define user_halt(...) _user_halt(__FILE__, __LINE__, __VA_ARGS__)
#define user_panic(...) _user_panic(__FILE__, __LINE__, __VA_ARGS__)
#define user_assert(condition) ((condition) ? (void)0 : user_panic("not true: %s", #condition))
#undef panic_on
#define panic_on(call) \
	({ int _status = (call); if (_status) user_panic("'%s' returned %d", #call, _status); (void)0; })
#define USED(value) ((void)(value))

static inline int is_mapped(const volatile void *va) {
	return vpd[PDX(va)] & PTE_V && vpt[VPN(va)] & PTE_V;
}

/* Both wait for the other side. `sender` and `perm` may be NULL. */
void ipc_send(u_int receiver, u_int value, const void *page, u_int perm);
u_int ipc_recv(u_int *sender, void *page, u_int *perm);

int msyscall(int number, ...);
void syscall_putchar(int c);
int syscall_print_cons(const void *text, u_int length);
void syscall_panic(const char *message);
u_int syscall_getenvid(void);
void syscall_yield(void);
int syscall_env_destroy(u_int id);
int syscall_set_env_status(u_int id, u_int status);
int syscall_set_trapframe(u_int id, struct Trapframe *frame);
int syscall_set_tlb_mod_entry(u_int id, void (*handler)(struct Trapframe *));
int syscall_mem_alloc(u_int id, void *va, u_int perm);
int syscall_mem_map(u_int from_id, void *from_va, u_int to_id, void *to_va, u_int perm);
int syscall_mem_unmap(u_int id, void *va);
int syscall_ipc_try_send(u_int id, u_int value, const void *va, u_int perm);
int syscall_ipc_recv(void *va);
int syscall_cgetc(void);
int syscall_write_dev(void *va, u_int pa, u_int length);
int syscall_read_dev(void *va, u_int pa, u_int length);

/* A function's frame would be overwritten by the time the child gets a copy of the stack. */
#define syscall_exofork() msyscall(SYS_exofork)

/* From here on, a negative result is an error. Lab 5: descriptors and files. */

#define O_RDONLY 0
#define O_WRONLY 1
#define O_RDWR 2
#define O_ACCMODE 3 /* the bits of those three */
#define O_CREAT 0x100
#define O_TRUNC 0x200
#define O_EXCL 0x400  /* with O_CREAT: the file must be new */
#define O_MKDIR 0x800 /* with O_CREAT: a new file is a directory */

/* How many mappings the page at `va` has in all envs, or 0 if this env has none there. */
int pageref(void *va);

int close(int number);
void close_all(void);
int dup(int old_number, int new_number);
int read(int number, void *buffer, u_int length);
int readn(int number, void *buffer, u_int length); /* stops short only at the end */
int write(int number, const void *buffer, u_int length);
int seek(int number, u_int offset);
int fstat(int number, struct Stat *status);
int stat(const char *path, struct Stat *status);
int fprintf(int number, const char *format, ...);
int printf(const char *format, ...);

int opencons(void);
int iscons(int number);

int open(const char *path, int mode);
int read_map(int number, u_int offset, void **bytes); /* where an open file lies in memory */
int ftruncate(int number, u_int size);
int remove(const char *path);
int sync(void);

/* One for each request to the file server. */
int fsipc_open(const char *path, u_int mode, struct Fd *fd);
int fsipc_map(u_int file_id, u_int offset, void *va);
int fsipc_set_size(u_int file_id, u_int size);
int fsipc_close(u_int file_id);
int fsipc_dirty(u_int file_id, u_int offset);
int fsipc_remove(const char *path);
int fsipc_sync(void);

/* Lab 6: pipes and programs. */

int pipe(int ends[2]); /* ends[0] reads what ends[1] writes */
int pipe_is_closed(int number);
int spawn(char *path, char **argv);
int spawnl(char *path, char *first, ...); /* the list ends with NULL */
void wait(u_int id);

#endif
