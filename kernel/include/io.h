/* Device registers, by physical address. kseg1 reaches them without the cache. */
#ifndef MOS_IO_H
#define MOS_IO_H

#include <mmu.h>

#define DEFINE_IO(bits)                                                           \
	static inline uint##bits##_t ioread##bits(u_long address) {               \
		return *(volatile uint##bits##_t *)(KSEG1 | address);             \
	}                                                                         \
	static inline void iowrite##bits(uint##bits##_t value, u_long address) {  \
		*(volatile uint##bits##_t *)(KSEG1 | address) = value;            \
	}

/* ioread8(address), iowrite8(value, address), and so on. */
DEFINE_IO(8)
DEFINE_IO(16)
DEFINE_IO(32)

#endif
