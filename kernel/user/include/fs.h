/*
 * The disk. Block 0 is reserved, block 1 is the super block, and the bitmap starts at block 2.
 * A set bit there means a free block. tools/fsformat.c uses this file too.
 */
#ifndef MOS_FS_H
#define MOS_FS_H

#include <stdint.h>

#define BLOCK_SIZE PAGE_SIZE
#define BLOCK_SIZE_BIT (8 * BLOCK_SIZE)

/* Both count the final NUL. */
#define MAXNAMELEN 128
#define MAXPATHLEN 1024

/* A file's block n is f_direct[n], or else word n of its indirect block. 0 means none. */
#define NDIRECT 10
#define NINDIRECT (BLOCK_SIZE / 4)
#define MAXFILESIZE (NINDIRECT * BLOCK_SIZE)

#define FTYPE_REG 0
#define FTYPE_DIR 1

/* A directory is a whole number of blocks full of these. One with an empty name is unused. */
#define FILE_STRUCT_SIZE 256
#define FILE2BLK (BLOCK_SIZE / FILE_STRUCT_SIZE)
struct File {
	char f_name[MAXNAMELEN];
	uint32_t f_size;
	uint32_t f_type;
	uint32_t f_direct[NDIRECT];
	uint32_t f_indirect;
	struct File *f_dir; /* set by dir_lookup, and meaningless on the disk */
	char f_pad[FILE_STRUCT_SIZE - MAXNAMELEN - 4 * (NDIRECT + 3) - sizeof(struct File *)];
} __attribute__((packed, aligned(4)));

#define FS_MAGIC 0x68286097
struct Super {
	uint32_t s_magic;
	uint32_t s_nblocks;
	struct File s_root;
};

#endif
