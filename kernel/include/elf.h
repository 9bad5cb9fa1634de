/* As much of ELF32 as loading a program takes. The names are the System V ABI's. */
#ifndef MOS_ELF_H
#define MOS_ELF_H

#include <types.h>

typedef uint16_t Elf32_Half;
typedef uint32_t Elf32_Word, Elf32_Addr, Elf32_Off;

enum { EI_MAG0, EI_MAG1, EI_MAG2, EI_MAG3, EI_NIDENT = 16 };
enum { ELFMAG0 = 0x7f, ELFMAG1 = 'E', ELFMAG2 = 'L', ELFMAG3 = 'F' };

typedef struct {
	u_char e_ident[EI_NIDENT];
	uint16_t e_type, e_machine;
	uint32_t e_version, e_entry, e_phoff, e_shoff, e_flags;
	uint16_t e_ehsize, e_phentsize, e_phnum, e_shentsize, e_shnum, e_shstrndx;
} Elf32_Ehdr;

typedef struct {
	uint32_t p_type, p_offset, p_vaddr, p_paddr, p_filesz, p_memsz, p_flags, p_align;
} Elf32_Phdr;

#define ET_EXEC 2
#define PT_LOAD 1
#define PF_X 1
#define PF_W 2
#define PF_R 4

/* Sets `offset` to where each program header lies in the file. */
#define ELF_FOREACH_PHDR_OFF(offset, header)                                              \
	for (int _index = 0;                                                              \
	     (offset) = (header)->e_phoff + _index * (header)->e_phentsize,               \
	     _index < (header)->e_phnum;                                                  \
	     _index++)

/* Gives the page at `va` its `length` bytes from `offset` on; with no `bytes`, it stays zero. */
typedef int (*elf_mapper_t)(void *context, u_long va, size_t offset, u_int perm,
			    const void *bytes, size_t length);

/* The header, or NULL if this is no executable. */
const Elf32_Ehdr *elf_from(const void *image, size_t size);

/* Calls `map` once for each page of the segment, until it fails. */
int elf_load_seg(Elf32_Phdr *segment, const void *bytes, elf_mapper_t map, void *context);

#endif
