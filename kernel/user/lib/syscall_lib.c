/* A typed function for each system call. */
#include <lib.h>

#define WRAP(type, name, parameters, ...) \
	type syscall_##name parameters { return (type)msyscall(SYS_##name, ##__VA_ARGS__); }

WRAP(void, putchar, (int c), c)
WRAP(int, print_cons, (const void *text, u_int length), text, length)
WRAP(void, panic, (const char *message), message)
WRAP(u_int, getenvid, (void))
WRAP(void, yield, (void))
WRAP(int, env_destroy, (u_int id), id)
WRAP(int, set_env_status, (u_int id, u_int status), id, status)
WRAP(int, set_trapframe, (u_int id, struct Trapframe *frame), id, frame)
WRAP(int, set_tlb_mod_entry, (u_int id, void (*handler)(struct Trapframe *)), id, handler)
WRAP(int, mem_alloc, (u_int id, void *va, u_int perm), id, va, perm)
WRAP(int, mem_map, (u_int from_id, void *from_va, u_int to_id, void *to_va, u_int perm),
     from_id, from_va, to_id, to_va, perm)
WRAP(int, mem_unmap, (u_int id, void *va), id, va)
WRAP(int, ipc_try_send, (u_int id, u_int value, const void *va, u_int perm), id, value, va, perm)
WRAP(int, ipc_recv, (void *va), va)
WRAP(int, cgetc, (void))

/* Passes its arguments to sys_write_dev, and returns its result. */
int syscall_write_dev(void *va, u_int pa, u_int length) {
	/* Exercise 5.2: syscall_write_dev */
	return msyscall(SYS_write_dev, va, pa, length);
	/* End of exercise. */
}

/* The same for sys_read_dev. */
int syscall_read_dev(void *va, u_int pa, u_int length) {
	/* Exercise 5.2: syscall_read_dev */
	return msyscall(SYS_read_dev, va, pa, length);
	/* End of exercise. */
}
