targets := family.x

include ../include.mk
