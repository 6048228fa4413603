// rm PATH...: removes files and empty directories.
#include "user.h"

int main(int argc, char **argv)
{
  if (argc == 1)
    usage("rm PATH...");
  for (char **path = argv + 1; *path; path++)
    if (unlink(*path) < 0)
      complain("rm", *path);
  return 0;
}
