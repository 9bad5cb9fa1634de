/* Envs are MOS's processes. */
#ifndef MOS_ENV_H
#define MOS_ENV_H

#include <mmu.h>
#include <queue.h>
#include <trap.h>

/* The low bits of an id are the env's index in `envs`; the rest tell its lives apart. */
#define LOG2NENV 10
#define NENV (1 << LOG2NENV)
#define ENVX(id) ((id) % NENV)

#define ENV_FREE 0
#define ENV_RUNNABLE 1
#define ENV_NOT_RUNNABLE 2

struct Env {
	struct Trapframe env_tf; /* stale while the env runs */
	u_int env_id, env_parent_id, env_status;
	LIST_ENTRY(Env) env_link;

	Pde *env_pgdir;
	u_int env_asid;
	u_int env_user_tlb_mod_entry; /* where a write to a read-only page goes, or 0 */

	TAILQ_ENTRY(Env) env_sched_link;
	u_int env_pri; /* time slices in one turn */
	u_int env_runs;

	u_int env_ipc_recving, env_ipc_dstva;		 /* set by the receiver */
	u_int env_ipc_value, env_ipc_from, env_ipc_perm; /* set by the sender */
};

LIST_HEAD(Env_list, Env);
TAILQ_HEAD(Env_sched_list, Env);

extern struct Env *curenv;

/* Holds each runnable env once, and no other. */
extern struct Env_sched_list env_sched_list;

void env_init(void);

/* Gives an env that has an empty address space and cannot run yet, or an error. */
int env_alloc(struct Env **new, u_int parent_id);
struct Env *env_create(const void *image, size_t size, int priority);

/* Also puts the env on env_sched_list, or takes it off. */
void env_set_status(struct Env *env, u_int status);
void env_run(struct Env *env) __attribute__((noreturn));
void env_free(struct Env *env);
void env_destroy(struct Env *env);

/* Id 0 is the current env. With `own_only`, only that env and its children are found. */
int envid2env(u_int id, struct Env **found, int own_only);

/* Starts the program that the build has put into the kernel as binary_NAME_start. */
#define ENV_CREATE(name) ENV_CREATE_PRIORITY(name, 1)
#define ENV_CREATE_PRIORITY(name, priority)                                           \
	({                                                                            \
		extern u_char binary_##name##_start[];                                \
		extern u_int binary_##name##_size;                                    \
		env_create(binary_##name##_start, binary_##name##_size, priority);    \
	})

/* Quick checks for tests. They panic at a mistake. */
void env_check(void);
void envid2env_check(void);

#endif
