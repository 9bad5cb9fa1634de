/* cat [FILE...]: copies the files, or else the input, to the output. */
#include <lib.h>

static void copy_out(int from) {
	static char buffer[PAGE_SIZE];
	for (int count; (count = read(from, buffer, sizeof buffer)) > 0;) {
		if (write(1, buffer, count) != count) {
			debugf("cat: cannot write\n");
			exit();
		}
	}
}

int main(int argc, char **argv) {
	if (argc < 2)
		copy_out(0);
	for (int i = 1; i < argc; i++) {
		int file = open(argv[i], O_RDONLY);
		if (file < 0) {
			debugf("cat: cannot open %s: error %d\n", argv[i], file);
			continue;
		}
		copy_out(file);
		close(file);
	}
	return 0;
}
