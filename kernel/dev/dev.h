// The device drivers.
#pragma once
#include "cpu/cpu.h"

#define CONSOLE_MAJOR 1 // the console's number, for mknod
#define NO_KEY (-1)
#define CONTROL(letter) ((letter) & 0x1F)

// console.c: lines of text, over the three devices below
void console_put(char c);
void console_receive(void);
int console_read(char *to, uint count);
int console_write(const char *from, uint count);

// serial.c
void serial_init(void);
void serial_put(char c);
int serial_get(void);

// screen.c
void screen_init(void);
void screen_put(char c);

// keyboard.c
void keyboard_init(void);
int keyboard_get(void);

// ide.c
struct buf;
void ide_init(void);
void ide_submit(struct buf *b);
void ide_wait(struct buf *b);
void iderw(struct buf *b);
void ideintr(void);
