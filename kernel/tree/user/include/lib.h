/* The library of user programs. */
#ifndef MOS_LIB_H
#define MOS_LIB_H

#include <env.h>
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

#define user_panic(...) _user_panic(__FILE__, __LINE__, __VA_ARGS__)
#define user_assert(condition) ((condition) ? (void)0 : user_panic("not true: %s", #condition))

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

/* A function's frame would be overwritten by the time the child gets a copy of the stack. */
#define syscall_exofork() msyscall(SYS_exofork)

#endif
