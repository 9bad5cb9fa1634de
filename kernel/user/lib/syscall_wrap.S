/* The kernel reads the arguments where the caller has put them. */
#include <asm/asm.h>

/* Enters the kernel and returns its result, with sp and the arguments untouched. */
LEAF(msyscall)
	/* Exercise 4.1: msyscall */
	syscall
	jr	ra
	/* End of exercise. */
END(msyscall)
