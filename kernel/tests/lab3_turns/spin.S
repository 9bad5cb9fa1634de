#include <asm/asm.h>

LEAF(_start)
	b	_start
END(_start)
