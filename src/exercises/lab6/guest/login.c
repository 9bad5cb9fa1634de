/* Opens the console, and keeps a shell running. */
#include <lib.h>

int main(void) {
	char *argv[] = {"sh", NULL};
	opencons();
	dup(0, 1);
	for (;;) {
		int shell = spawn("sh.b", argv);
		if (shell < 0)
			user_panic("cannot start sh.b: error %d", shell);
		wait(shell);
	}
}
