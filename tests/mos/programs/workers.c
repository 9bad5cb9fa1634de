/* Forks one worker after another, so that envs, ASIDs and pages are all used again. */
#include <lib.h>

#define SCRATCH ((int *)0x10000000)

static int total;

static int square(int number) {
	int result = number * number;
	return result;
}

static void work(u_int parent, int job) {
	syscall_mem_alloc(0, SCRATCH, PTE_D);
	*SCRATCH = square(job);
	int answer = *SCRATCH;
	syscall_mem_unmap(0, SCRATCH);
	for (volatile int delay = 0; delay < 600000; delay++)
		continue;
	ipc_send(parent, answer, NULL, 0);
}

int main(void) {
	u_int self = syscall_getenvid();
	for (int job = 1; job <= 3; job++) {
		if (fork() == 0) {
			work(self, job);
			return 0;
		}
		total += ipc_recv(NULL, NULL, NULL);
		syscall_yield();
	}
	debugf("total %d\n", total);
	return 0;
}
