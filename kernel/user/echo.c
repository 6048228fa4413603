// echo WORD...: prints its arguments on one line.
#include "user.h"

int main(int argc, char **argv)
{
  bool written = true;
  for (int i = 1; i < argc && written; i++) {
    uint length = strlen(argv[i]);
    written = (i == 1 || write(STDOUT, " ", 1) == 1) &&
              write_all(STDOUT, argv[i], length) == length;
  }
  if (!written || write(STDOUT, "\n", 1) != 1)
    complain("echo", "cannot write");
  return 0;
}
