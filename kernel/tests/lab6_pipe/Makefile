targets := stream.x

include ../include.mk
