/* Ends as the course's user tests do. */
#include <lib.h>

int main(void) {
	debugf("finished\n");
	for (;;)
		continue;
}
