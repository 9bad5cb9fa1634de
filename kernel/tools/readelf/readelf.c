#include <stdio.h>

#include "elf.h"

int is_elf_format(const void *image, size_t size) {
	const unsigned char *bytes = image;
	return size >= sizeof(Elf32_Ehdr) && bytes[0] == 0x7f && bytes[1] == 'E' && bytes[2] == 'L' &&
	       bytes[3] == 'F';
}

/*
 * Prints a line "%d:0x%x\n" for each section, with its index from 0 and its address, and returns
 * 0. Returns -1 if this is no ELF file.
 */
int readelf(const void *image, size_t size) {
	if (!is_elf_format(image, size)) {
		fputs("readelf: this is no ELF file\n", stderr);
		return -1;
	}
	/* Exercise 1.1: readelf */
	const Elf32_Ehdr *header = image;
	for (int i = 0; i < header->e_shnum; i++) {
		const Elf32_Shdr *section = image + header->e_shoff + i * header->e_shentsize;
		printf("%d:0x%x\n", i, section->sh_addr);
	}
	/* End of exercise. */
	return 0;
}
