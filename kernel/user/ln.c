// ln OLD NEW: gives a file another name.
#include "user.h"

int main(int argc, char **argv)
{
  if (argc != 3)
    usage("ln OLD NEW");
  const char *old = argv[1], *new = argv[2];
  if (link(old, new) < 0)
    printf(STDERR, "ln: %s to %s: %s\n", old, new, error_text());
  return 0;
}
