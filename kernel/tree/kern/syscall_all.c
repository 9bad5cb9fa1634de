/* System calls. An env may act on itself and on its children, and send to anybody. */
#include <env.h>
#include <pmap.h>
#include <sched.h>
#include <syscall.h>

/* 0 if an env may map something at `va`. */
static int check_address(u_long va) {
	return va >= UTEMP && va < UTOP ? 0 : -E_INVAL;
}

static int check_buffer(const void *start, u_int length) {
	try(check_address((u_long)start));
	return length <= UTOP - (u_long)start ? 0 : -E_INVAL;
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

/* The call never returns to do_syscall, so it stores its own result. */
void __attribute__((noreturn)) sys_yield(void) {
	USER_FRAME->regs[REG_V0] = 0;
	schedule(1);
}

int sys_env_destroy(u_int id) {
	struct Env *victim;
	try(envid2env(id, &victim, 1));
	env_destroy(victim);
	return 0;
}

int sys_set_tlb_mod_entry(u_int id, u_int handler) {
	struct Env *handled;
	try(envid2env(id, &handled, 1));
	handled->env_user_tlb_mod_entry = handler;
	return 0;
}

int sys_mem_alloc(u_int id, u_int va, u_int perm) {
	struct Env *taker;
	struct Page *page;
	try(check_address(va) ?: envid2env(id, &taker, 1));
	try(page_alloc(&page));
	int error = page_insert(taker->env_pgdir, taker->env_asid, page, va, perm);
	if (error)
		page_free(page);
	return error;
}

int sys_mem_map(u_int from_id, u_int from_va, u_int to_id, u_int to_va, u_int perm) {
	struct Env *from, *to;
	try(check_address(from_va) ?: check_address(to_va));
	try(envid2env(from_id, &from, 1) ?: envid2env(to_id, &to, 1));
	return share_page(from, from_va, to, to_va, perm);
}

int sys_mem_unmap(u_int id, u_int va) {
	struct Env *owner;
	try(check_address(va) ?: envid2env(id, &owner, 1));
	page_remove(owner->env_pgdir, owner->env_asid, va);
	return 0;
}

/* The child has no memory yet. Once it runs, it returns from this same call with 0. */
int sys_exofork(void) {
	struct Env *child;
	try(env_alloc(&child, curenv->env_id));
	child->env_pri = curenv->env_pri;
	child->env_tf = *USER_FRAME;
	child->env_tf.regs[REG_V0] = 0;
	return child->env_id;
}

int sys_set_env_status(u_int id, u_int status) {
	struct Env *env;
	if (status != ENV_RUNNABLE && status != ENV_NOT_RUNNABLE)
		return -E_INVAL;
	try(envid2env(id, &env, 1));
	env_set_status(env, status);
	if (env == curenv)
		sys_yield();
	return 0;
}

int sys_set_trapframe(u_int id, struct Trapframe *frame) {
	struct Env *env;
	try(check_buffer(frame, sizeof *frame) ?: envid2env(id, &env, 1));
	*(env == curenv ? USER_FRAME : &env->env_tf) = *frame;
	/* do_syscall stores the result over the caller's v0. */
	return env == curenv ? frame->regs[REG_V0] : 0;
}

/* Address 0 means "no page", in this call and the next. */
int sys_ipc_recv(u_int va) {
	if (va != 0)
		try(check_address(va));
	curenv->env_ipc_dstva = va;
	curenv->env_ipc_recving = 1;
	env_set_status(curenv, ENV_NOT_RUNNABLE);
	sys_yield();
}

int sys_ipc_try_send(u_int id, u_int value, u_int va, u_int perm) {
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
}

#define CALL(name) [SYS_##name] = sys_##name
void *syscall_table[MAX_SYSNO] = {
	CALL(putchar), CALL(print_cons), CALL(panic), CALL(getenvid), CALL(yield),
	CALL(env_destroy), CALL(exofork), CALL(set_env_status), CALL(set_trapframe),
	CALL(set_tlb_mod_entry), CALL(mem_alloc), CALL(mem_map), CALL(mem_unmap),
	CALL(ipc_recv), CALL(ipc_try_send),
};

/* The arguments are msyscall's: the number and three more in registers, then two on its stack. */
void do_syscall(struct Trapframe *frame) {
	u_long *held = &frame->regs[REG_A0], *stacked = (u_long *)frame->regs[REG_SP];
	frame->cp0_epc += 4;
	if (held[0] >= MAX_SYSNO) {
		frame->regs[REG_V0] = -E_NO_SYS;
		return;
	}
	int (*call)(u_int, u_int, u_int, u_int, u_int) = syscall_table[held[0]];
	frame->regs[REG_V0] = call(held[1], held[2], held[3], stacked[4], stacked[5]);
}
