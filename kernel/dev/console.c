// The console. Output goes to both the serial port and the screen. Input
// comes from the serial port or the keyboard, and can be edited until Enter:
// Backspace erases a character, Ctrl+U the line; Ctrl+D ends the input.
#include "dev/dev.h"
#include "proc/proc.h"

#define INPUT_SIZE 256
#define DELETE 0x7F
#define END_OF_INPUT CONTROL('D')

// A ring. The counters only grow: taken <= entered <= typed.
static struct {
  char text[INPUT_SIZE];
  uint taken;   // given to readers
  uint entered; // in finished lines
  uint typed;
} input;

#define INPUT_FULL (input.typed - input.taken == INPUT_SIZE)

void console_put(char c)
{
  serial_put(c);
  screen_put(c);
}

int console_write(const char *from, uint count)
{
  for (uint i = 0; i < count; i++)
    console_put(from[i]);
  return count;
}

static void erase(uint count)
{
  for (; count > 0 && input.typed != input.entered; count--) {
    input.typed--;
    console_write("\b \b", 3);
  }
}

static void accept_key(char c)
{
  input.text[input.typed++ % INPUT_SIZE] = c;
  if (c != END_OF_INPUT)
    console_put(c);
  if (c == '\n' || c == END_OF_INPUT || INPUT_FULL) {
    input.entered = input.typed;
    wakeup(&input);
  }
}

// Takes what has been typed. What does not fit waits in the device.
void console_receive(void)
{
  while (!INPUT_FULL) {
    int key = serial_get();
    if (key == NO_KEY)
      key = keyboard_get();
    if (key == NO_KEY)
      return;
    if (key == '\b' || key == DELETE)
      erase(1);
    else if (key == CONTROL('U'))
      erase(INPUT_SIZE);
    else if (key != 0)
      accept_key(key == '\r' ? '\n' : key);
  }
}

// Waits for a finished line, and returns at most that line.
int console_read(char *to, uint count)
{
  while (count > 0 && input.taken == input.entered) {
    if (current->killed)
      return fail(E_KILLED);
    sleep(&input);
  }
  uint done = 0;
  while (done < count && input.taken != input.entered) {
    char c = input.text[input.taken++ % INPUT_SIZE];
    if (c != END_OF_INPUT)
      to[done++] = c;
    if (c == END_OF_INPUT || c == '\n')
      break;
  }
  console_receive();
  return done;
}
