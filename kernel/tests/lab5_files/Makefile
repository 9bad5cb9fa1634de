targets := files.x

include ../include.mk
