/* The registers of interrupted code, as they lie on the kernel's stack. */
#ifndef MOS_TRAP_H
#define MOS_TRAP_H

#define TF_STATUS 128
#define TF_HI 132
#define TF_LO 136
#define TF_BADVADDR 140
#define TF_CAUSE 144
#define TF_EPC 148
#define TF_SIZE 152

#ifndef __ASSEMBLER__

#include <types.h>

struct Trapframe {
	u_long regs[32];
	u_long cp0_status, hi, lo, cp0_badvaddr, cp0_cause, cp0_epc;
};

enum { REG_V0 = 2, REG_A0 = 4, REG_SP = 29 };

/* An exception from user mode always leaves its frame here. */
#define USER_FRAME ((struct Trapframe *)(KSTACKTOP - TF_SIZE))

void print_tf(struct Trapframe *frame);

#endif

#endif
