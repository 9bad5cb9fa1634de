/* Answers each number with the tree's `twice`, which the test writes. */
#include <lib.h>
#include <twice.h>

void serve(void) {
	for (;;) {
		u_int client, number = ipc_recv(&client, 0, 0);
		if (number != 0)
			ipc_send(client, twice(number), 0, 0);
	}
}

int main(void) {
	serve();
	return 0;
}
