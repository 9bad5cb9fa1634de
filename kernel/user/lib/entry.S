/* A program starts with argc and argv on its stack. */
#include <asm/asm.h>

LEAF(_start)
	lw	a1, 4(sp)
	lw	a0, 0(sp)
	addiu	sp, -16
	j	libmain
END(_start)
