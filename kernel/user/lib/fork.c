/* fork, in user mode: parent and child share each writable page until one of them writes to it. */
#include <lib.h>

#define SCRATCH ((void *)UCOW)

/*
 * The handler of a write to a read-only page, on the exception stack. It replaces a PTE_COW page by
 * a writable copy, made at UCOW, and goes back to the write. For any other page it panics.
 */
static void __attribute__((noreturn)) cow_entry(struct Trapframe *frame) {
	/* Exercise 4.13: cow_entry */
	void *page = (void *)ROUNDDOWN(frame->cp0_badvaddr, PAGE_SIZE);
	u_int shared = PTE_FLAGS(vpt[VPN(page)]), private = shared ^ (PTE_COW | PTE_D);
	user_assert(shared & PTE_COW);
	user_assert(syscall_mem_alloc(0, SCRATCH, private) == 0);
	memcpy(SCRATCH, page, PAGE_SIZE);
	user_assert(syscall_mem_map(0, SCRATCH, 0, page, private) == 0);
	syscall_mem_unmap(0, SCRATCH);
	syscall_set_trapframe(0, frame);
	user_panic("cannot go back to 0x%08lx", frame->cp0_epc);
	/* End of exercise. */
}

/*
 * Maps the page with this number in the child too. If it is writable and not PTE_LIBRARY, both get
 * it with PTE_COW in place of PTE_D. Any other page keeps its permissions.
 */
static void duppage(u_int child, u_int number) {
	/* Exercise 4.10: duppage */
	void *page = (void *)(number * PAGE_SIZE);
	u_int perm = PTE_FLAGS(vpt[number]);
	int is_private = (perm & (PTE_D | PTE_LIBRARY)) == PTE_D;
	if (is_private)
		perm ^= PTE_D | PTE_COW;
	/* The child first: the parent's stack is copied, and writable again, as soon as it is marked. */
	user_assert(syscall_mem_map(0, page, child, page, perm) == 0);
	if (is_private)
		user_assert(syscall_mem_map(0, page, 0, page, perm) == 0);
	/* End of exercise. */
}

/*
 * Makes a runnable child with every page below USTACKTOP. Both get cow_entry as their handler.
 * Returns the child's id or an error; in the child it sets `env` and returns 0.
 */
int fork(void) {
	/* Exercise 4.15: fork */
	try(syscall_set_tlb_mod_entry(0, cow_entry));
	int child = syscall_exofork();
	if (child == 0)
		env = envs + ENVX(syscall_getenvid());
	if (child <= 0)
		return child;

	for (u_long va = 0; va < USTACKTOP;) {
		int has_table = vpd[PDX(va)] & PTE_V;
		if (has_table && vpt[VPN(va)] & PTE_V && PDX(va) != PDX(FDTABLE))
			duppage(child, VPN(va));
		va += has_table ? PAGE_SIZE : PDMAP;
	}
	/* Descriptors come last: a pipe looks closed if one has as many references as its data. */
	for (u_long page = FDTABLE; page < FILEBASE && vpd[PDX(page)] & PTE_V; page += PAGE_SIZE) {
		if (vpt[VPN(page)] & PTE_V)
			duppage(child, VPN(page));
	}
	try(syscall_set_tlb_mod_entry(child, cow_entry));
	try(syscall_set_env_status(child, ENV_RUNNABLE));
	return child;
	/* End of exercise. */
}
