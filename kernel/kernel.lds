/* The address map is in include/mmu.h. */
OUTPUT_ARCH(mips)
ENTRY(_start)

SECTIONS {
	/* .text.tlb_miss_entry belongs at KSEG0, and .text.exc_gen_entry 0x180 bytes later. */
	/* Exercise 3.10: kernel.lds */
	.refill_vector 0x80000000 : { *(.text.tlb_miss_entry) }
	.general_vector 0x80000180 : { *(.text.exc_gen_entry) }
	/* End of exercise. */

	/* Code starts at KERNBASE. Data follows, and then .bss, between bss_start and bss_end. */
	/* Exercise 1.2: kernel.lds */
	.text 0x80020000 : { *(.text) }
	.rodata : { *(.rodata .rodata.*) }
	.data ALIGN(4096) : { *(.data) }
	.bss : {
		bss_start = .;
		*(.bss COMMON)
		bss_end = .;
	}
	/* End of exercise. */

	/* These two only let the kernel link while the lines above are missing. */
	PROVIDE(bss_start = .);
	PROVIDE(bss_end = .);

	end = 0x80400000;
	/DISCARD/ : { *(.MIPS.abiflags .reginfo) }
}
