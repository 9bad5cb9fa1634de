/* For assembly: the bounds of a function, and the registers of CP0. */
#ifndef MOS_ASM_H
#define MOS_ASM_H

#include <asm/cp0regdef.h>

#define LEAF(name) .globl name; .ent name; name:
#define END(name) .end name

#endif
