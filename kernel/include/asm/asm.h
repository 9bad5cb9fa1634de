/* For assembly: the bounds of a function, and the names of the registers. */
#ifndef MOS_ASM_H
#define MOS_ASM_H

#include <asm/cp0regdef.h>
#include <asm/regdef.h>

#define EXPORT(name) .globl name; name:
#define FEXPORT(name) .type name, @function; EXPORT(name)
#define LEAF(name) .globl name; .ent name; name:
#define NESTED(name, frame_bytes, return_register) LEAF(name) .frame sp, frame_bytes, return_register
#define END(name) .end name

#endif
