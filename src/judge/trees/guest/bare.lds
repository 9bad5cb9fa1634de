ENTRY(_start)

PHDRS {
	read_only PT_LOAD FLAGS(5);
	writable PT_LOAD FLAGS(6);
}

SECTIONS {
	.text 0x00400000 : { *(.text) } :read_only
	.data 0x00800100 : { *(.data) } :writable
	.bss : { *(.bss) }
	/DISCARD/ : { *(.MIPS.abiflags .reginfo) }
}
