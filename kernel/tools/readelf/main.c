/* readelf FILE: lists the addresses of an ELF32 file's sections. Build it with `cc *.c`. */
#include <stdio.h>
#include <stdlib.h>

#include "elf.h"

int main(int argc, char **argv) {
	FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
	if (file == NULL || fseek(file, 0, SEEK_END) != 0) {
		fputs("usage: readelf FILE, with a file that can be read\n", stderr);
		return 1;
	}
	size_t size = ftell(file);
	void *image = malloc(size);
	if (image == NULL || fseek(file, 0, SEEK_SET) != 0 || fread(image, 1, size, file) != size) {
		perror(argv[1]);
		return 1;
	}
	return readelf(image, size) == 0 ? 0 : 1;
}
