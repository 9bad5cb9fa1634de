/* Physical addresses and bits of the Malta board's devices. */
#ifndef MOS_MALTA_H
#define MOS_MALTA_H

#define MALTA_PCIIO_BASE 0x18000000
#define MALTA_FPGA_BASE 0x1f000000

#define MALTA_SERIAL_BASE 0x180003f8
#define MALTA_SERIAL_DATA 0x180003f8
#define MALTA_SERIAL_LSR 0x180003fd
#define MALTA_SERIAL_DATA_READY 0x01 /* in LSR: a byte has arrived */
#define MALTA_SERIAL_THR_EMPTY 0x20  /* in LSR: a byte can be sent */

#define MALTA_IDE_BASE 0x180001f0
#define MALTA_IDE_DATA 0x180001f0
#define MALTA_IDE_ERR 0x180001f1
#define MALTA_IDE_NSECT 0x180001f2  /* how many sectors to move */
#define MALTA_IDE_LBAL 0x180001f3   /* bits 0 to 7 of the sector number */
#define MALTA_IDE_LBAM 0x180001f4   /* bits 8 to 15 */
#define MALTA_IDE_LBAH 0x180001f5   /* bits 16 to 23 */
#define MALTA_IDE_DEVICE 0x180001f6 /* bits 24 to 27, the disk in bit 4, and MALTA_IDE_LBA */
#define MALTA_IDE_STATUS 0x180001f7 /* a write gives a command */
#define MALTA_IDE_LBA 0xe0
#define MALTA_IDE_BUSY 0x80
#define MALTA_IDE_CMD_PIO_READ 0x20
#define MALTA_IDE_CMD_PIO_WRITE 0x30

#define MALTA_FPGA_HALT 0x1f000500

#endif
