/* Round robin: an env's turn is env_pri time slices long. */
#include <env.h>
#include <sched.h>

/*
 * Runs the current env for one more slice, unless `yield` is set, it has had env_pri slices, or it
 * cannot run. Otherwise it goes to the end of env_sched_list if it is runnable, and the first env
 * there begins a turn. Panics if the list is empty.
 */
void schedule(int yield) {
	/* Exercise 3.12: schedule */
	static u_int slices_used;
	int can_go_on = curenv != NULL && curenv->env_status == ENV_RUNNABLE;
	if (can_go_on && !yield && slices_used < curenv->env_pri) {
		slices_used++;
		env_run(curenv);
	}
	if (can_go_on) {
		TAILQ_REMOVE(&env_sched_list, curenv, env_sched_link);
		TAILQ_INSERT_TAIL(&env_sched_list, curenv, env_sched_link);
	}
	if (TAILQ_EMPTY(&env_sched_list))
		panic("no env can run");
	slices_used = 1;
	env_run(TAILQ_FIRST(&env_sched_list));
	/* End of exercise. */
}
