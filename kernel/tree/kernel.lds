/* The address map is in include/mmu.h. */
OUTPUT_ARCH(mips)
ENTRY(_start)

SECTIONS {
	.refill_vector 0x80000000 : { *(.text.tlb_miss_entry) }
	.general_vector 0x80000180 : { *(.text.exc_gen_entry) }

	.text 0x80020000 : { *(.text) }
	.rodata : { *(.rodata .rodata.*) }
	.data ALIGN(4096) : { *(.data) }
	.bss : {
		bss_start = .;
		*(.bss COMMON)
		bss_end = .;
	}

	end = 0x80400000;
	/DISCARD/ : { *(.MIPS.abiflags .reginfo) }
}
