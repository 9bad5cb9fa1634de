/* num: copies the input to the output, with a number before each line. */
#include <lib.h>

int main(void) {
	int lines = 0;
	for (char previous = '\n', c; read(0, &c, 1) == 1; previous = c) {
		if (previous == '\n')
			printf("%5d ", ++lines);
		printf("%c", c);
	}
	return 0;
}
