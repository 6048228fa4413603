// The CGA text screen: a grid in memory, with a character and a colour in
// each cell.
#include "dev/dev.h"
#include "mem/mem.h"

#define COLUMNS 80
#define ROWS 25
#define CELLS ((ushort *)VIRTUAL(0xB8000))
#define GREY(c) (0x0700 | (uchar)(c))

#define CRTC_INDEX 0x3D4
#define CRTC_DATA 0x3D5
#define CURSOR_HIGH 14
#define CURSOR_LOW 15

static uint cursor; // the cell that the next character goes into

static void blank_from(uint first)
{
  for (uint cell = first; cell < ROWS * COLUMNS; cell++)
    CELLS[cell] = GREY(' ');
  cursor = first;
}

void screen_init(void)
{
  blank_from(0);
}

void screen_put(char c)
{
  if (c == '\n')
    cursor = (cursor / COLUMNS + 1) * COLUMNS;
  else if (c != '\b')
    CELLS[cursor++] = GREY(c);
  else if (cursor > 0)
    cursor--;

  if (cursor == ROWS * COLUMNS) {
    uint kept = (ROWS - 1) * COLUMNS;
    memmove(CELLS, CELLS + COLUMNS, kept * sizeof(ushort));
    blank_from(kept);
  }
  outb(CRTC_INDEX, CURSOR_HIGH);
  outb(CRTC_DATA, cursor / 256);
  outb(CRTC_INDEX, CURSOR_LOW);
  outb(CRTC_DATA, cursor % 256);
}
