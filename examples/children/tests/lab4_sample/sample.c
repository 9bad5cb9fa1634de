#include <lib.h>

int main(void) {
	user_assert(syscall_count_children() == 0);
	if (fork() == 0) {
		ipc_recv(NULL, NULL, NULL);
	}
	user_assert(syscall_count_children() == 1);
	user_halt("OSTEST_OK");
}
