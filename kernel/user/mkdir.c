/* mkdir PATH...: makes directories. */
#include <lib.h>

int main(int argc, char **argv) {
	for (int i = 1; i < argc; i++) {
		int directory = open(argv[i], O_CREAT | O_EXCL | O_MKDIR);
		if (directory < 0)
			debugf("mkdir: cannot make %s: error %d\n", argv[i], directory);
		else
			close(directory);
	}
	return 0;
}
