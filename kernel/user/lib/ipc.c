/* Messages between envs. */
#include <lib.h>

void ipc_send(u_int receiver, u_int value, const void *page, u_int perm) {
	for (;; syscall_yield()) {
		int error = syscall_ipc_try_send(receiver, value, page, perm);
		if (error == 0)
			return;
		user_assert(error == -E_IPC_NOT_RECV);
	}
}

u_int ipc_recv(u_int *sender, void *page, u_int *perm) {
	user_assert(syscall_ipc_recv(page) == 0);
	if (sender != NULL)
		*sender = env->env_ipc_from;
	if (perm != NULL)
		*perm = env->env_ipc_perm;
	return env->env_ipc_value;
}
