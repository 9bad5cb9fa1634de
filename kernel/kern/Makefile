include include.mk

all: $(targets)
