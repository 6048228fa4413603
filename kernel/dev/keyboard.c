// The PS/2 keyboard, with the US layout. It reports keys, not characters:
// one scan code when a key goes down, and another when it comes up.
#include "dev/dev.h"

#define PS2_DATA 0x60
#define PS2_STATUS 0x64
#define PS2_OUTPUT_FULL 0x01

#define KEY_RELEASED 0x80
#define KEY_CONTROL 0x1D
#define KEY_LEFT_SHIFT 0x2A
#define KEY_RIGHT_SHIFT 0x36

// By scan code, one row of keys on each line.
static const char plain_keys[] = "\0\0" "1234567890-=\b"
                                 "\tqwertyuiop[]\n"
                                 "\0asdfghjkl;'`"
                                 "\0\\zxcvbnm,./\0*\0 ";
static const char shifted_keys[] = "\0\0!@#$%^&*()_+\b"
                                   "\tQWERTYUIOP{}\n"
                                   "\0ASDFGHJKL:\"~"
                                   "\0|ZXCVBNM<>?\0*\0 ";

static bool key_down[KEY_RELEASED];

void keyboard_init(void)
{
  irq_enable(IRQ_KEYBOARD);
}

// Returns a character, 0 for a scan code that types none, or NO_KEY.
int keyboard_get(void)
{
  if (!(inb(PS2_STATUS) & PS2_OUTPUT_FULL))
    return NO_KEY;
  uchar code = inb(PS2_DATA);
  key_down[code % KEY_RELEASED] = code < KEY_RELEASED;
  if (code >= sizeof(plain_keys))
    return 0;
  if (key_down[KEY_CONTROL])
    return CONTROL(plain_keys[code]);
  bool shift = key_down[KEY_LEFT_SHIFT] || key_down[KEY_RIGHT_SHIFT];
  return shift ? shifted_keys[code] : plain_keys[code];
}
