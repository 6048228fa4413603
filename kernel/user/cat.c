// cat [FILE...]: copies files, or its input, to its output.
#include "user.h"

static char chunk[4096];

static void copy(int fd, const char *name)
{
  for (;;) {
    int got = read(fd, chunk, sizeof(chunk));
    if (got < 0)
      complain("cat", name);
    if (got <= 0)
      return;
    if (write_all(STDOUT, chunk, got) != (uint)got) {
      complain("cat", "cannot write");
      exit();
    }
  }
}

int main(int argc, char **argv)
{
  if (argc == 1)
    copy(STDIN, "input");
  for (char **path = argv + 1; *path; path++) {
    int fd = open(*path, O_RDONLY);
    if (fd < 0) {
      complain("cat", *path);
      continue;
    }
    copy(fd, *path);
    close(fd);
  }
  return 0;
}
