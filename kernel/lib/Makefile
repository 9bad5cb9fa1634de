targets := elfloader.o print.o string.o

all: $(targets)
