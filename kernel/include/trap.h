/* The registers of interrupted code, as they lie on the kernel's stack. */
#ifndef MOS_TRAP_H
#define MOS_TRAP_H

#define TF_REG0 0
#define TF_REG1 4
#define TF_REG2 8
#define TF_REG3 12
#define TF_REG4 16
#define TF_REG5 20
#define TF_REG6 24
#define TF_REG7 28
#define TF_REG8 32
#define TF_REG9 36
#define TF_REG10 40
#define TF_REG11 44
#define TF_REG12 48
#define TF_REG13 52
#define TF_REG14 56
#define TF_REG15 60
#define TF_REG16 64
#define TF_REG17 68
#define TF_REG18 72
#define TF_REG19 76
#define TF_REG20 80
#define TF_REG21 84
#define TF_REG22 88
#define TF_REG23 92
#define TF_REG24 96
#define TF_REG25 100
#define TF_REG26 104
#define TF_REG27 108
#define TF_REG28 112
#define TF_REG29 116
#define TF_REG30 120
#define TF_REG31 124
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
