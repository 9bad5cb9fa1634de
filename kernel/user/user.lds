/* Code and variables never share a page, so that only variables are writable. */
OUTPUT_ARCH(mips)
ENTRY(_start)

PHDRS {
	read_only PT_LOAD FLAGS(5);
	writable PT_LOAD FLAGS(6);
}

SECTIONS {
	.text 0x00400000 : { *(.text .rodata .rodata.*) } :read_only
	.data ALIGN(4096) : { *(.data) } :writable
	.bss ALIGN(4096) : { *(.bss COMMON) } :writable
	/DISCARD/ : { *(.MIPS.abiflags .reginfo) }
}
