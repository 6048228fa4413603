// mkdir PATH...: makes directories.
#include "user.h"

int main(int argc, char **argv)
{
  if (argc == 1)
    usage("mkdir PATH...");
  for (char **path = argv + 1; *path; path++)
    if (mkdir(*path) < 0)
      complain("mkdir", *path);
  return 0;
}
