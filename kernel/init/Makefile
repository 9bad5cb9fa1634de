all: start.o init.o
