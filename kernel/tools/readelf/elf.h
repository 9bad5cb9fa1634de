/* The header and the section table of an ELF32 file. The names are the System V ABI's. */
#ifndef MOS_READELF_ELF_H
#define MOS_READELF_ELF_H

#include <stddef.h>
#include <stdint.h>

typedef uint16_t Elf32_Half;
typedef uint32_t Elf32_Word, Elf32_Addr, Elf32_Off;

typedef struct {
	unsigned char e_ident[16];
	Elf32_Half e_type, e_machine;
	Elf32_Word e_version, e_entry, e_phoff;
	Elf32_Off e_shoff; /* where the section table lies in the file */
	Elf32_Word e_flags;
	Elf32_Half e_ehsize, e_phentsize, e_phnum;
	Elf32_Half e_shentsize; /* the size of one entry of that table */
	Elf32_Half e_shnum;	/* the number of its entries */
	Elf32_Half e_shstrndx;
} Elf32_Ehdr;

typedef struct {
	Elf32_Word sh_name, sh_type, sh_flags;
	Elf32_Addr sh_addr; /* where the section lies in memory */
	Elf32_Word sh_offset, sh_size, sh_link, sh_info, sh_addralign, sh_entsize;
} Elf32_Shdr;

int readelf(const void *image, size_t size);

#endif
