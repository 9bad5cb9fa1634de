/* The CP0 registers that the kernel uses. */
#ifndef MOS_CP0_H
#define MOS_CP0_H

#define CP0_ENTRYLO0 2
#define CP0_ENTRYLO1 3
#define CP0_BADVADDR 8
#define CP0_ENTRYHI 10
#define CP0_CAUSE 13
#define CP0_EPC 14

#define cp0_read(number) \
	({ u_long _value; asm volatile("mfc0 %0, $%1" : "=r"(_value) : "i"(number)); _value; })
#define cp0_write(number, value) asm volatile("mtc0 %0, $%1; nop" : : "r"(value), "i"(number))

#endif
