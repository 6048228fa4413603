// kill PID...: ends processes.
#include "user.h"

int main(int argc, char **argv)
{
  if (argc == 1)
    usage("kill PID...");
  for (char **word = argv + 1; *word; word++) {
    uint pid;
    if (!parse_number(*word, &pid))
      usage("kill PID...");
    if (kill(pid) < 0)
      complain("kill", *word);
  }
  return 0;
}
