/* A parent and its child count in turns, each in its own copy of a variable. */
#include <lib.h>

static int turns;

int main(void) {
	u_int other = fork();
	const char *name = other ? "parent" : "child";
	if (other)
		ipc_send(other, 1, NULL, 0);
	while (turns++ < 2) {
		u_int count = ipc_recv(&other, NULL, NULL);
		debugf("%s got %d in turn %d\n", name, count, turns);
		if (count < 4)
			ipc_send(other, count + 1, NULL, 0);
	}
	return 0;
}
