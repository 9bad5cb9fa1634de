/* The first env. It opens the console as descriptors 0 and 1, and keeps a shell running. */
#include <lib.h>

int main(void) {
	user_assert(opencons() == 0);
	user_assert(dup(0, 1) == 1);
	for (;;) {
		int shell = spawnl("sh.b", "sh", NULL);
		if (shell < 0)
			user_panic("cannot start sh.b: error %d", shell);
		wait(shell);
	}
}
