/* Earliest deadline first, and round robin in the slices that are left over. */
#include <env.h>
#include <sched.h>

static int goes_before(struct Env *a, struct Env *b) {
	if (a->env_period_deadline == b->env_period_deadline)
		return a->env_id < b->env_id;
	return a->env_period_deadline < b->env_period_deadline;
}

static struct Env *most_urgent(u_int slice) {
	struct Env *task, *best = NULL;
	LIST_FOREACH (task, &env_edf_sched_list, env_edf_sched_link) {
		if (slice == task->env_period_deadline) {
			task->env_period_deadline += task->env_edf_period;
			task->env_runtime_left = task->env_edf_runtime;
		}
		if (task->env_runtime_left > 0 && (best == NULL || goes_before(task, best)))
			best = task;
	}
	return best;
}

/* It remembers whose turn it is, because curenv may be an EDF env. */
static struct Env *next_in_turn(int yield) {
	static struct Env *holder;
	static u_int slices_used;
	if (holder != NULL && holder->env_status == ENV_RUNNABLE) {
		if (!yield && slices_used++ < holder->env_pri)
			return holder;
		TAILQ_REMOVE(&env_sched_list, holder, env_sched_link);
		TAILQ_INSERT_TAIL(&env_sched_list, holder, env_sched_link);
	}
	if (TAILQ_EMPTY(&env_sched_list))
		panic("no env can run");
	slices_used = 1;
	return holder = TAILQ_FIRST(&env_sched_list);
}

void schedule(int yield) {
	static u_int slices;
	struct Env *task = most_urgent(slices++);
	if (task == NULL)
		env_run(next_in_turn(yield));
	task->env_runtime_left--;
	env_run(task);
}
