/* halt: saves what is not on the disk yet, and stops the machine. */
#include <lib.h>

int main(void) {
	sync();
	user_halt("goodbye");
}
