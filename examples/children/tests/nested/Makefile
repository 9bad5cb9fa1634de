targets := nested.x

include ../include.mk
