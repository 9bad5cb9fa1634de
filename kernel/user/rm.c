/* rm PATH...: removes files, and directories with all that they hold. */
#include <lib.h>

int main(int argc, char **argv) {
	for (int i = 1; i < argc; i++) {
		int error = remove(argv[i]);
		if (error)
			debugf("rm: cannot remove %s: error %d\n", argv[i], error);
	}
	return 0;
}
