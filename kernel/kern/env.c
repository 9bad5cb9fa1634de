/* The life of an env. */
#include <asm/cp0regdef.h>
#include <elf.h>
#include <env.h>
#include <pmap.h>
#include <sched.h>

#define TABLE_ENTRIES (PAGE_SIZE / sizeof(Pte))

void env_pop_tf(struct Trapframe *frame, u_int asid) __attribute__((noreturn));

/* Aligned, because user programs see it at UENVS. */
struct Env envs[NENV] __attribute__((aligned(PAGE_SIZE)));
struct Env *curenv;
struct Env_sched_list env_sched_list;
static struct Env_list env_free_list;

/* What all address spaces share: the views of `envs` and `pages`. */
static Pde *base_pgdir;

static uint32_t asid_bitmap[NASID / 32];
#define ASID_BIT(asid) (1U << (asid) % 32)

static int asid_alloc(u_int *asid) {
	u_int next = 0;
	while (next < NASID && asid_bitmap[next / 32] & ASID_BIT(next))
		next++;
	if (next == NASID)
		return -E_NO_FREE_ENV;
	asid_bitmap[next / 32] |= ASID_BIT(next);
	*asid = next;
	return 0;
}

static void asid_free(u_int asid) {
	asid_bitmap[asid / 32] &= ~ASID_BIT(asid);
}

u_int mkenvid(struct Env *env) {
	static u_int births;
	return ++births * 2 * NENV + (env - envs);
}

/*
 * Stores the env with this id in *found; 0 means the current env. Returns -E_BAD_ENV if no living
 * env has the id, or if `own_only` is set and it is neither the current env nor its child.
 */
int envid2env(u_int id, struct Env **found, int own_only) {
	/* Exercise 4.3: envid2env */
	struct Env *env = id == 0 ? curenv : envs + ENVX(id);
	if (id != 0 && (env->env_id != id || env->env_status == ENV_FREE))
		return -E_BAD_ENV;
	if (own_only && env != curenv && env->env_parent_id != curenv->env_id)
		return -E_BAD_ENV;
	*found = env;
	return 0;
	/* End of exercise. */
}

static int new_directory(Pde **pgdir) {
	struct Page *page;
	try(page_alloc(&page));
	page->pp_ref = 1;
	*pgdir = (Pde *)page2kva(page);
	return 0;
}

/* Maps the `size` bytes at `pa` to `va` with `perm`. All three are multiples of PAGE_SIZE. */
static void map_segment(Pde *pgdir, u_int asid, u_long pa, u_long va, u_int size, u_int perm) {
	/* Exercise 3.2: map_segment */
	for (u_long limit = pa + size; pa < limit; pa += PAGE_SIZE, va += PAGE_SIZE)
		panic_on(page_insert(pgdir, asid, pa2page(pa), va, perm));
	/* End of exercise. */
}

/*
 * Empties env_sched_list, and puts all envs on env_free_list as ENV_FREE, with envs[0] first. Makes
 * base_pgdir, in which `envs` is at UENVS and `pages` at UPAGES, read-only and with PTE_G.
 */
void env_init(void) {
	/* Exercise 3.1: env_init */
	TAILQ_INIT(&env_sched_list);
	LIST_INIT(&env_free_list);
	for (struct Env *env = envs + NENV; env-- > envs;) {
		env->env_status = ENV_FREE;
		LIST_INSERT_HEAD(&env_free_list, env, env_link);
	}
	panic_on(new_directory(&base_pgdir));
	map_segment(base_pgdir, 0, PADDR(envs), UENVS, ROUND(sizeof envs, PAGE_SIZE), PTE_G);
	u_int page_bytes = ROUND(npage * sizeof *pages, PAGE_SIZE);
	map_segment(base_pgdir, 0, PADDR(pages), UPAGES, page_bytes, PTE_G);
	/* End of exercise. */
}

/*
 * Gives the env a page directory with a pp_ref of 1, or returns -E_NO_MEM. It has the entries of
 * base_pgdir from UTOP up to UVPT, and maps itself read-only at UVPT.
 */
static int env_setup_vm(struct Env *env) {
	/* Exercise 3.3: env_setup_vm */
	try(new_directory(&env->env_pgdir));
	for (u_int slot = PDX(UTOP); slot < PDX(UVPT); slot++)
		env->env_pgdir[slot] = base_pgdir[slot];
	/* The directory serves as a page table, which shows all page tables at UVPT. */
	env->env_pgdir[PDX(UVPT)] = PADDR(env->env_pgdir) | PTE_V;
	return 0;
	/* End of exercise. */
}

/*
 * Takes the first env off env_free_list, with an address space, an ASID, a new id and its parent's
 * id. Returns 0; or -E_NO_FREE_ENV if no env or no ASID is free, or -E_NO_MEM, and then keeps
 * nothing.
 */
int env_alloc(struct Env **new, u_int parent_id) {
	struct Env *env = LIST_FIRST(&env_free_list);
	/* Exercise 3.4: env_alloc */
	if (env == NULL)
		return -E_NO_FREE_ENV;
	try(asid_alloc(&env->env_asid));
	int error = env_setup_vm(env);
	if (error) {
		asid_free(env->env_asid);
		return error;
	}
	LIST_REMOVE(env, env_link);
	env->env_id = mkenvid(env);
	env->env_parent_id = parent_id;
	env->env_status = ENV_NOT_RUNNABLE;
	env->env_user_tlb_mod_entry = env->env_ipc_recving = env->env_runs = 0;
	*new = env;
	/* End of exercise. */

	/* EXL keeps the kernel in charge until eret. The stack starts with argc and argv. */
	env->env_tf.cp0_status = STATUS_UM | STATUS_EXL | STATUS_IE | STATUS_IM7;
	env->env_tf.regs[REG_SP] = USTACKTOP - 8;
	return 0;
}

/*
 * Maps a fresh page at `va` in the env `owner`. If there are `bytes`, they go into it from `offset`
 * on. Returns 0 or -E_NO_MEM.
 */
static int load_icode_mapper(void *owner, u_long va, size_t offset, u_int perm, const void *bytes,
			     size_t length) {
	/* Exercise 3.5: load_icode_mapper */
	struct Env *env = owner;
	struct Page *page;
	try(page_alloc(&page));
	if (bytes != NULL)
		memcpy((char *)page2kva(page) + offset, bytes, length);
	return page_insert(env->env_pgdir, env->env_asid, page, va, perm);
	/* End of exercise. */
}

/* Loads the program's segments, and makes the env start at its entry point. */
static void load_icode(struct Env *env, const void *image, size_t size) {
	const Elf32_Ehdr *header = elf_from(image, size);
	assert(header != NULL);
	for (int i = 0; i < header->e_phnum; i++) {
		Elf32_Phdr *segment = (void *)image + header->e_phoff + i * header->e_phentsize;
		if (segment->p_type == PT_LOAD)
			panic_on(elf_load_seg(segment, image + segment->p_offset, load_icode_mapper, env));
	}
	/* Exercise 3.6: load_icode */
	env->env_tf.cp0_epc = header->e_entry;
	/* End of exercise. */
}

/* Makes a runnable env without a parent from an ELF file, and puts it first on env_sched_list. */
struct Env *env_create(const void *image, size_t size, int priority) {
	/* Exercise 3.7: env_create */
	struct Env *env;
	panic_on(env_alloc(&env, 0));
	load_icode(env, image, size);
	env->env_pri = priority;
	env->env_status = ENV_RUNNABLE;
	TAILQ_INSERT_HEAD(&env_sched_list, env, env_sched_link);
	return env;
	/* End of exercise. */
}

void env_set_status(struct Env *env, u_int status) {
	if (env->env_status == status)
		return;
	if (env->env_status == ENV_RUNNABLE)
		TAILQ_REMOVE(&env_sched_list, env, env_sched_link);
	if (status == ENV_RUNNABLE)
		TAILQ_INSERT_TAIL(&env_sched_list, env, env_sched_link);
	env->env_status = status;
}

static void free_table(struct Env *env, u_int slot) {
	Pte *table = (Pte *)KADDR(PTE_ADDR(env->env_pgdir[slot]));
	for (u_int i = 0; i < TABLE_ENTRIES; i++) {
		if (table[i] & PTE_V)
			page_remove(env->env_pgdir, env->env_asid, slot * PDMAP + i * PAGE_SIZE);
	}
	/* Seen from UVPT, the table is a page like any other. */
	page_remove(env->env_pgdir, env->env_asid, UVPT + slot * PAGE_SIZE);
}

void env_free(struct Env *env) {
	for (u_int slot = 0; slot < PDX(UTOP); slot++) {
		if (env->env_pgdir[slot] & PTE_V)
			free_table(env, slot);
	}
	/* The ASID's next owner must not find this env's view of its tables. */
	for (u_int slot = PDX(UTOP); slot <= PDX(UVPT); slot++)
		tlb_invalidate(env->env_asid, UVPT + slot * PAGE_SIZE);
	page_decref(pa2page(PADDR(env->env_pgdir)));
	asid_free(env->env_asid);
	env_set_status(env, ENV_FREE);
	LIST_INSERT_HEAD(&env_free_list, env, env_link);
}

void env_destroy(struct Env *env) {
	env_free(env);
	if (env != curenv)
		return;
	curenv = NULL;
	schedule(1);
}

#ifdef MOS_PRE_ENV_RUN
#include <generated/pre_env_run.h>
#endif

/*
 * Saves the current env's registers. Then switches to the address space of `env`, and goes on in it
 * through env_pop_tf.
 */
void env_run(struct Env *env) {
	assert(env->env_status == ENV_RUNNABLE);
#ifdef MOS_PRE_ENV_RUN
	struct Env *e = env; /* A test's statement knows it by this name. */
	MOS_PRE_ENV_RUN_STMT
#endif
	if (curenv != NULL)
		curenv->env_tf = *USER_FRAME;
	curenv = env;
	env->env_runs++;
	/* Exercise 3.8: env_run */
	cur_pgdir = env->env_pgdir;
	env_pop_tf(&env->env_tf, env->env_asid);
	/* End of exercise. */
}

void env_check(void) {
	struct Env *first, *second;
	panic_on(env_alloc(&first, 0));
	panic_on(env_alloc(&second, first->env_id));
	assert(first == &envs[0] && second == &envs[1]);
	assert(second->env_parent_id == first->env_id && second->env_asid != first->env_asid);
	assert(va2pa(first->env_pgdir, UENVS) == PADDR(envs));
	assert(va2pa(first->env_pgdir, UPAGES) == PADDR(pages));
	env_free(second);
	env_free(first);
	printk("Envs are made correctly.\n");
}

void envid2env_check(void) {
	struct Env *stranger, *found;
	panic_on(env_alloc(&curenv, 0));
	panic_on(env_alloc(&stranger, 0));
	assert(envid2env(0, &found, 1) == 0 && found == curenv);
	assert(envid2env(stranger->env_id, &found, 0) == 0 && found == stranger);
	assert(envid2env(stranger->env_id, &found, 1) == -E_BAD_ENV);
	env_free(stranger);
	assert(envid2env(stranger->env_id, &found, 0) == -E_BAD_ENV);
	env_free(curenv);
	curenv = NULL;
	printk("Envs are found by their ids correctly.\n");
}
