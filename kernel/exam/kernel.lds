/* For a lone file. A build fills the places marked RECIPE from its exercise. */
OUTPUT_ARCH(mips)
ENTRY(_start)

PHDRS {
	vectors PT_LOAD;
	kernel PT_LOAD;
}

SECTIONS {
	.vectors 0x80000000 : { *(.vectors) } :vectors

	. = 0x80020000;
	.text : { *(.text .text.*) } :kernel
	.rodata : {
		*(.rodata .rodata.*)
		. = ALIGN(4);
		mos_boot_calls = .;
		/* RECIPE CALLS */
		LONG(0)
	}

	/* An emulator must watch every store to a page that holds code, so variables keep off them. */
	. = ALIGN(4096);
	.data : { *(.data .data.*) }
	.bss ALIGN(4) : {
		bss_start = .;
		*(.bss .bss.* COMMON)
		. = ALIGN(4);
		bss_end = .;
	}

	end = 0x80400000;
	/* RECIPE SYMBOLS */
	ASSERT(bss_end <= 0x80400000 - 64K, "the code and variables take more than the 3.8 MiB that the kernel has for them")

	.note.gnu.build-id 0 (INFO) : { *(.note.gnu.build-id) } :NONE
	/DISCARD/ : { *(.MIPS.abiflags .reginfo .pdr .comment) }
}
