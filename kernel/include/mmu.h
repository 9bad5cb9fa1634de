/* The address map and the format of page tables. */
#ifndef MOS_MMU_H
#define MOS_MMU_H

/*
 *   virtual     physical    what
 *   0xc0000000              kseg2, unused
 *   0xa0000000  0x00000000  kseg1: uncached, for devices
 *   0x80400000  0x00400000  `end`: pages[], then free pages; the stack grows down from here
 *   0x80020000  0x00020000  kernel code and data
 *   0x80000000  0x00000000  exception vectors
 *   0x7fc00000              UVPT: an env's own page tables, read-only
 *   0x7f800000              UPAGES: pages[], read-only
 *   0x7f400000              UENVS: envs[], read-only; the exception stack grows down from here
 *   0x7f3fe000              USTACKTOP: the user's stack grows down from here
 *   0x00400000              UTEXT: the program, with the scratch pages UCOW and UTEMP below it
 *   0x00000000              kuseg: mapped by the TLB from cur_pgdir
 */
#define KUSEG 0x00000000U
#define KSEG0 0x80000000U
#define KSEG1 0xa0000000U
#define KSEG2 0xc0000000U

#define KSTACKTOP 0x80400000
#define KERNBASE 0x80020000
#define ULIM 0x80000000
#define UVPT 0x7fc00000
#define UPAGES 0x7f800000
#define UENVS 0x7f400000
#define UTOP UENVS
#define UXSTACKTOP UTOP
#define USTACKTOP 0x7f3fe000
#define UTEXT 0x00400000
#define UCOW 0x003ff000
#define UTEMP 0x003fe000

#define NASID 256

/* A virtual address is 10 bits of directory index, 10 of table index and 12 of offset. */
#define PGSHIFT 12
#define PDSHIFT 22
#define PAGE_SIZE 4096
#define PTMAP PAGE_SIZE
#define PDMAP (1 << PDSHIFT)

#define PPN(address) ((u_long)(address) / PAGE_SIZE)
#define VPN(address) PPN(address)
#define PDX(address) ((u_long)(address) / PDMAP)
#define PTX(address) (VPN(address) % 1024)

/* An entry is the TLB's EntryLo shifted left, which frees the low bits for software. */
#define PTE_HARDFLAG_SHIFT 6
#define PTE_COW 0x001
#define PTE_LIBRARY 0x002
#define PTE_G 0x040 /* matches every ASID */
#define PTE_V 0x080 /* valid */
#define PTE_D 0x100 /* writable */
#define PTE_C_UNCACHEABLE 0x400
#define PTE_C_CACHEABLE 0x600

#define PTE_FLAGS(entry) ((u_long)(entry) % PAGE_SIZE)
#define PTE_ADDR(entry) ROUNDDOWN(entry, PAGE_SIZE)

#ifndef __ASSEMBLER__

#include <error.h>
#include <printk.h>
#include <string.h>
#include <types.h>

typedef u_long Pde;
typedef u_long Pte;

/* Pages of RAM. */
extern u_long npage;

#define assert(condition) ((condition) ? (void)0 : panic("assertion failed: %s", #condition))

/* Between kseg0 and physical addresses. Both panic when out of range. */
#define PADDR(address)                                                        \
	({                                                                    \
		u_long _virtual = (u_long)(address);                          \
		if (_virtual < KSEG0)                                         \
			panic("PADDR: 0x%08lx is below kseg0", _virtual);     \
		_virtual - KSEG0;                                             \
	})
#define KADDR(address)                                                        \
	({                                                                    \
		u_long _physical = (u_long)(address);                         \
		if (PPN(_physical) >= npage)                                  \
			panic("KADDR: 0x%08lx is beyond RAM", _physical);     \
		_physical + KSEG0;                                            \
	})

/* A user's pointer, kept out of the kernel's memory. */
#define TRUP(pointer) ((typeof(pointer))MIN((u_long)(pointer), ULIM))

/* Drop the TLB entry for an address, given as EntryHi or in parts. */
void tlb_out(u_int entryhi);
void tlb_invalidate(u_int asid, u_long va);

/* Gives EntryLo0 and EntryLo1 for the pair of pages around `va`, mapping `va` on demand. */
void _do_tlb_refill(u_long *entrylo, u_int va, u_int asid);

#endif

#endif
