#include <lib.h>

/* The child lives until it gets a message. */
static int start_child(void) {
	int child = fork();
	if (child == 0) {
		ipc_recv(NULL, NULL, NULL);
		exit();
	}
	return child;
}

int main(void) {
	int first = start_child();
	u_int parent = syscall_getenvid();
	if (fork() == 0) {
		start_child();
		debugf("the child has %d\n", syscall_count_children());
		ipc_send(parent, 0, NULL, 0);
		ipc_recv(NULL, NULL, NULL);
	}
	ipc_recv(NULL, NULL, NULL);
	debugf("the parent has %d\n", syscall_count_children());

	ipc_send(first, 0, NULL, 0);
	while (envs[ENVX(first)].env_status != ENV_FREE) {
		syscall_yield();
	}
	debugf("after an exit it has %d\n", syscall_count_children());
	return 0;
}
