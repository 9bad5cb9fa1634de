/* A parent and its child change one variable each in their own way, and pass a page. */
#include <lib.h>

#define LETTER ((char *)0x10000000)

int number = 1;

int main(void) {
	u_int parent = env->env_id;
	int child = fork();
	if (child == 0) {
		number = 2;
		strcpy(LETTER, "hello");
		ipc_send(parent, number, LETTER, 0);
		return 0;
	}
	u_int sender, theirs = ipc_recv(&sender, LETTER, NULL);
	user_assert(sender == child);
	debugf("the parent has %d, and the child %d\n", number, theirs);
	debugf("the child says %s\n", LETTER);
	return 0;
}
