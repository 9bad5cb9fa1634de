targets := sectors.x

include ../include.mk
