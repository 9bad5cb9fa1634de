/* A host tool as a kernel of its own. The heap follows it. */
OUTPUT_ARCH(mips)
ENTRY(_start)

SECTIONS {
	. = 0x80020000;
	.text : { *(.text .text.* .rodata .rodata.*) }
	.data ALIGN(4096) : { *(.data .data.*) }
	.bss : { *(.bss .bss.* COMMON) }
	heap_start = ALIGN(8);
	/DISCARD/ : { *(.MIPS.abiflags .reginfo .pdr .comment) }
}
