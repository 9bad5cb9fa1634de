/* Inside the file server. A negative result is an error. */
#ifndef MOS_SERV_H
#define MOS_SERV_H

#include <fs.h>
#include <lib.h>

#define SECT_SIZE 512
#define SECT2BLK (BLOCK_SIZE / SECT_SIZE)

/* The cache: a block that is in memory lies at its own offset from DISKMAP. */
#define DISKMAP 0x10000000
#define DISKMAX 0x40000000

/* A bit of the cached page's entry: the disk does not have these contents yet. */
#define PTE_DIRTY 0x004

void ide_read(u_int disk, u_int sector, void *to, u_int count);
void ide_write(u_int disk, u_int sector, void *from, u_int count);

extern uint32_t *bitmap;

void fs_init(void);
void fs_sync(void);
int map_block(u_int block);
int alloc_block(void);

int file_open(char *path, struct File **file);
int file_create(char *path, struct File **file);
int file_remove(char *path);
int file_get_block(struct File *file, u_int index, void **bytes);
int file_set_size(struct File *file, u_int size);
int file_dirty(struct File *file, u_int offset);
void file_flush(struct File *file);
void file_close(struct File *file);

#endif
