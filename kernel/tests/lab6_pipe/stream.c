/* More bytes than a pipe holds go through one, and then each end finds the other closed. */
#include <lib.h>

#define TEXT "A pipe holds 32 bytes, so the writer of this line must wait."

int main(void) {
	int ends[2];
	panic_on(pipe(ends));
	if (fork() == 0) {
		close(ends[0]);
		write(ends[1], TEXT, sizeof TEXT);
		return 0;
	}
	close(ends[1]);
	char text[100];
	user_assert(readn(ends[0], text, sizeof text) == sizeof TEXT);
	debugf("%s\n", text);

	panic_on(pipe(ends));
	close(ends[0]);
	debugf("without a reader, %d bytes go in\n", write(ends[1], TEXT, sizeof TEXT));
	return 0;
}
