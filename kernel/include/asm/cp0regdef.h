/* CP0's registers, and the bits of Status (MIPS32 Privileged Resource Architecture, chapter 8). */
#ifndef MOS_CP0REGDEF_H
#define MOS_CP0REGDEF_H

#define CP0_INDEX $0
#define CP0_RANDOM $1
#define CP0_ENTRYLO0 $2
#define CP0_ENTRYLO1 $3
#define CP0_CONTEXT $4
#define CP0_PAGEMASK $5
#define CP0_WIRED $6
#define CP0_BADVADDR $8
#define CP0_COUNT $9
#define CP0_ENTRYHI $10
#define CP0_COMPARE $11
#define CP0_STATUS $12
#define CP0_CAUSE $13
#define CP0_EPC $14
#define CP0_PRID $15
#define CP0_CONFIG $16
#define CP0_ERROREPC $30

#define STATUS_IE 0x0001  /* interrupts are on */
#define STATUS_EXL 0x0002 /* in an exception: kernel mode, whatever UM says */
#define STATUS_ERL 0x0004 /* the same, after a reset or an error */
#define STATUS_UM 0x0010  /* user mode */
#define STATUS_IM7 0x8000 /* the timer may interrupt */
#define STATUS_BEV 0x00400000 /* the exception vectors are in ROM */
#define STATUS_CU0 0x10000000 /* user mode may use CP0 */

#endif
