/* The kernel reads the arguments where the caller has put them. */
#include <asm/asm.h>

LEAF(msyscall)
	syscall
	jr	$ra
END(msyscall)
