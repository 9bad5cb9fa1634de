/* What the judge spawns. Its data and its zeros each cross from one page to the next. */
#include <lib.h>

int probe_data[1500] = {[0] = 1, [700] = 2, [1023] = 3, [1024] = 4, [1499] = 5};
int probe_zeros[2000];

int main(int argc, char **argv) {
	return probe_data[argc] + probe_zeros[argc];
}
