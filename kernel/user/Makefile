include include.mk

%.b: %.o $(USERLIB)

all: $(INITAPPS) $(USERAPPS) $(USERLIB)
