/* System calls. An env may act on itself and on its children, and send to anybody. */
#include <env.h>
#include <io.h>
#include <malta.h>
#include <pmap.h>
#include <sched.h>
#include <syscall.h>

/* An env may use the addresses from UTEMP up to UTOP. */
static inline int is_illegal_va(u_long va) {
	return va < UTEMP || va >= UTOP;
}

static inline int is_illegal_va_range(u_long va, u_int length) {
	return length != 0 && (is_illegal_va(va) || length > UTOP - va);
}

/* The same two as results, for `try`. */
static int check_address(u_long va) {
	return is_illegal_va(va) ? -E_INVAL : 0;
}

static int check_buffer(const void *start, u_int length) {
	return is_illegal_va_range((u_long)start, length) ? -E_INVAL : 0;
}

static int share_page(struct Env *from, u_int from_va, struct Env *to, u_int to_va, u_int perm) {
	struct Page *page = page_lookup(from->env_pgdir, from_va, NULL);
	if (page == NULL)
		return -E_INVAL;
	return page_insert(to->env_pgdir, to->env_asid, page, to_va, perm);
}

void sys_putchar(int c) {
	printcharc(c);
}

int sys_print_cons(const char *text, u_int length) {
	try(check_buffer(text, length));
	while (length--)
		printcharc(*text++);
	return 0;
}

void sys_panic(const char *message) {
	panic("%s", check_buffer(message, 1) ? "an env gave up" : message);
}

u_int sys_getenvid(void) {
	return curenv->env_id;
}

/* Gives up the caller's turn. It never returns to do_syscall, so it stores its own result, 0. */
void __attribute__((noreturn)) sys_yield(void) {
	/* Exercise 4.7: sys_yield */
	USER_FRAME->regs[REG_V0] = 0;
	schedule(1);
	/* End of exercise. */
}

int sys_env_destroy(u_int id) {
	struct Env *victim;
	try(envid2env(id, &victim, 1));
	env_destroy(victim);
	return 0;
}

/*
 * Sets where a write to a read-only page goes, for the caller or its child. Returns 0 or
 * -E_BAD_ENV.
 */
int sys_set_tlb_mod_entry(u_int id, u_int handler) {
	/* Exercise 4.12: sys_set_tlb_mod_entry */
	struct Env *handled;
	try(envid2env(id, &handled, 1));
	handled->env_user_tlb_mod_entry = handler;
	return 0;
	/* End of exercise. */
}

/*
 * Maps a fresh page at `va` in the caller or its child. Returns 0, -E_INVAL for an illegal address,
 * -E_BAD_ENV or -E_NO_MEM.
 */
int sys_mem_alloc(u_int id, u_int va, u_int perm) {
	/* Exercise 4.4: sys_mem_alloc */
	struct Env *taker;
	struct Page *page;
	try(check_address(va) ?: envid2env(id, &taker, 1));
	try(page_alloc(&page));
	int error = page_insert(taker->env_pgdir, taker->env_asid, page, va, perm);
	if (error)
		page_free(page);
	return error;
	/* End of exercise. */
}

/*
 * Maps the page at `from_va` at `to_va` too. Each env is the caller or its child. Returns 0,
 * -E_INVAL for an illegal address or if there is no such page, -E_BAD_ENV or -E_NO_MEM.
 */
int sys_mem_map(u_int from_id, u_int from_va, u_int to_id, u_int to_va, u_int perm) {
	/* Exercise 4.5: sys_mem_map */
	struct Env *from, *to;
	try(check_address(from_va) ?: check_address(to_va));
	try(envid2env(from_id, &from, 1) ?: envid2env(to_id, &to, 1));
	return share_page(from, from_va, to, to_va, perm);
	/* End of exercise. */
}

/*
 * Unmaps `va`, if it is mapped, in the caller or its child. Returns 0, -E_INVAL for an illegal
 * address, or -E_BAD_ENV.
 */
int sys_mem_unmap(u_int id, u_int va) {
	/* Exercise 4.6: sys_mem_unmap */
	struct Env *owner;
	try(check_address(va) ?: envid2env(id, &owner, 1));
	page_remove(owner->env_pgdir, owner->env_asid, va);
	return 0;
	/* End of exercise. */
}

/*
 * Makes a child with the caller's registers and priority, but no memory, and returns its id or
 * env_alloc's error. The child cannot run yet. Once it does, it returns from this same call with 0.
 */
int sys_exofork(void) {
	/* Exercise 4.9: sys_exofork */
	struct Env *child;
	try(env_alloc(&child, curenv->env_id));
	child->env_pri = curenv->env_pri;
	child->env_tf = *USER_FRAME;
	child->env_tf.regs[REG_V0] = 0;
	return child->env_id;
	/* End of exercise. */
}

/*
 * Makes the caller or its child ENV_RUNNABLE or ENV_NOT_RUNNABLE; env_sched_list holds exactly the
 * runnable envs. Returns 0, -E_INVAL for another status, or -E_BAD_ENV.
 */
int sys_set_env_status(u_int id, u_int status) {
	/* Exercise 4.14: sys_set_env_status */
	struct Env *env;
	if (status != ENV_RUNNABLE && status != ENV_NOT_RUNNABLE)
		return -E_INVAL;
	try(envid2env(id, &env, 1));
	env_set_status(env, status);
	if (env == curenv)
		sys_yield();
	return 0;
	/* End of exercise. */
}

int sys_set_trapframe(u_int id, struct Trapframe *frame) {
	struct Env *env;
	try(check_buffer(frame, sizeof *frame) ?: envid2env(id, &env, 1));
	*(env == curenv ? USER_FRAME : &env->env_tf) = *frame;
	/* do_syscall stores the result over the caller's v0. */
	return env == curenv ? frame->regs[REG_V0] : 0;
}

/*
 * Blocks the caller until a message comes, and then gives 0. A page that comes with it is mapped at
 * `va`, unless that is 0. Returns -E_INVAL for an illegal address.
 */
int sys_ipc_recv(u_int va) {
	/* Exercise 4.8: sys_ipc_recv */
	if (va != 0)
		try(check_address(va));
	curenv->env_ipc_dstva = va;
	curenv->env_ipc_recving = 1;
	env_set_status(curenv, ENV_NOT_RUNNABLE);
	sys_yield();
	/* End of exercise. */
}

/*
 * Gives any env that waits in sys_ipc_recv the value, the caller's id and `perm | PTE_V`, and wakes
 * it. The page at `va` goes along, unless that is 0. Returns 0, -E_INVAL for an illegal or unmapped
 * address, -E_BAD_ENV, -E_IPC_NOT_RECV or -E_NO_MEM.
 */
int sys_ipc_try_send(u_int id, u_int value, u_int va, u_int perm) {
	/* Exercise 4.8: sys_ipc_try_send */
	struct Env *receiver;
	if (va != 0)
		try(check_address(va));
	try(envid2env(id, &receiver, 0));
	if (!receiver->env_ipc_recving)
		return -E_IPC_NOT_RECV;
	if (va != 0 && receiver->env_ipc_dstva != 0)
		try(share_page(curenv, va, receiver, receiver->env_ipc_dstva, perm));
	receiver->env_ipc_recving = 0;
	receiver->env_ipc_from = curenv->env_id;
	receiver->env_ipc_value = value;
	receiver->env_ipc_perm = perm | PTE_V;
	env_set_status(receiver, ENV_RUNNABLE);
	return 0;
	/* End of exercise. */
}

/* The whole kernel waits for the key, so that an idle machine does nothing. */
int sys_cgetc(void) {
	int key;
	while ((key = scancharc()) == 0)
		continue;
	return key;
}

/* Exercise 5.1: sys_write_dev */
static int lies_within(u_int pa, u_int length, u_int base, u_int size) {
	return pa >= base && pa - base <= size - length;
}

static int check_device_access(u_int va, u_int pa, u_int length) {
	if ((length != 1 && length != 2 && length != 4) || va % length != 0 || pa % length != 0)
		return -E_INVAL;
	if (!lies_within(pa, length, MALTA_SERIAL_BASE, 32) && !lies_within(pa, length, MALTA_IDE_BASE, 8))
		return -E_INVAL;
	return check_buffer((void *)va, length);
}
/* End of exercise. */

/*
 * Writes the 1, 2 or 4 bytes at `va` to the device register at `pa`, in one access, and returns 0.
 * All of them must lie in the console's 32 bytes at MALTA_SERIAL_BASE, or the disk's 8 at
 * MALTA_IDE_BASE. Returns -E_INVAL for any other length or address.
 */
int sys_write_dev(u_int va, u_int pa, u_int length) {
	/* Exercise 5.1: sys_write_dev */
	try(check_device_access(va, pa, length));
	if (length == 1)
		iowrite8(*(uint8_t *)va, pa);
	else if (length == 2)
		iowrite16(*(uint16_t *)va, pa);
	else
		iowrite32(*(uint32_t *)va, pa);
	return 0;
	/* End of exercise. */
}

/* The same from a device register to `va`. */
int sys_read_dev(u_int va, u_int pa, u_int length) {
	/* Exercise 5.1: sys_read_dev */
	try(check_device_access(va, pa, length));
	if (length == 1)
		*(uint8_t *)va = ioread8(pa);
	else if (length == 2)
		*(uint16_t *)va = ioread16(pa);
	else
		*(uint32_t *)va = ioread32(pa);
	return 0;
	/* End of exercise. */
}

void *syscall_table[MAX_SYSNO] = {
	[SYS_putchar] = sys_putchar,
	[SYS_print_cons] = sys_print_cons,
	[SYS_getenvid] = sys_getenvid,
	[SYS_yield] = sys_yield,
	[SYS_env_destroy] = sys_env_destroy,
	[SYS_set_tlb_mod_entry] = sys_set_tlb_mod_entry,
	[SYS_mem_alloc] = sys_mem_alloc,
	[SYS_mem_map] = sys_mem_map,
	[SYS_mem_unmap] = sys_mem_unmap,
	[SYS_exofork] = sys_exofork,
	[SYS_set_env_status] = sys_set_env_status,
	[SYS_set_trapframe] = sys_set_trapframe,
	[SYS_panic] = sys_panic,
	[SYS_ipc_try_send] = sys_ipc_try_send,
	[SYS_ipc_recv] = sys_ipc_recv,
	[SYS_cgetc] = sys_cgetc,
	[SYS_write_dev] = sys_write_dev,
	[SYS_read_dev] = sys_read_dev,
};

/*
 * Calls the handler from syscall_table, and stores its result in the caller's v0, or -E_NO_SYS for
 * an unknown number. The caller goes on after its syscall instruction. The arguments are
 * msyscall's: the number and three more in a0 to a3, then two at 16(sp) and 20(sp).
 */
void do_syscall(struct Trapframe *frame) {
	/* Exercise 4.2: do_syscall */
	u_long *held = &frame->regs[REG_A0], *stacked = (u_long *)frame->regs[REG_SP];
	frame->cp0_epc += 4;
	if (held[0] >= MAX_SYSNO) {
		frame->regs[REG_V0] = -E_NO_SYS;
		return;
	}
	int (*call)(u_int, u_int, u_int, u_int, u_int) = syscall_table[held[0]];
	frame->regs[REG_V0] = call(held[1], held[2], held[3], stacked[4], stacked[5]);
	/* End of exercise. */
}
