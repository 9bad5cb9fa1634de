/* The program of the envs that steps call by name. The judge has it call these, and the library. */
#include <lib.h>

asm(".text\n"
    ".globl main, moslab_rest\n"
    "main: addiu $sp, -32\n"
    "moslab_rest: b moslab_rest\n");

/* What an env has seen in a race. */
int moslab_closed, moslab_count;
u_char moslab_bytes[256];

void moslab_ask(int end) {
	moslab_closed = pipe_is_closed(end);
}

void moslab_close_both(int first, int second) {
	close(first);
	close(second);
}

void moslab_gather(int end, int total) {
	while (moslab_count < total) {
		int count = read(end, moslab_bytes + moslab_count, sizeof moslab_bytes - moslab_count);
		if (count <= 0)
			return;
		moslab_count += count;
	}
}

/* Once every env is here, the kernel has nothing to run, and the race is over. */
void moslab_sleep(void) {
	for (;;)
		syscall_ipc_recv(NULL);
}
