targets := sample.x

include ../include.mk
