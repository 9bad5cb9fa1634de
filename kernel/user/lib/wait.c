#include <lib.h>

/* Returns once the env has ended. Its slot may have a new owner by then. */
void wait(u_int id) {
	const volatile struct Env *slot = envs + ENVX(id);
	while (slot->env_status != ENV_FREE && slot->env_id == id)
		syscall_yield();
}
