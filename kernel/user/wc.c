// wc [FILE...]: counts the lines, words and bytes of files, or of its input.
#include "user.h"

static char chunk[4096];

static void count(int fd, const char *name)
{
  uint lines = 0, words = 0, bytes = 0;
  bool after_space = true;
  int got;
  while ((got = read(fd, chunk, sizeof(chunk))) > 0) {
    bytes += got;
    for (char *at = chunk; at < chunk + got; at++) {
      bool space = *at == ' ' || (*at >= '\t' && *at <= '\r');
      lines += *at == '\n';
      words += after_space && !space;
      after_space = space;
    }
  }
  if (got < 0)
    complain("wc", *name ? name : "input");
  else
    printf(STDOUT, "%u %u %u%s%s\n", lines, words, bytes, *name ? " " : "",
           name);
}

int main(int argc, char **argv)
{
  if (argc == 1)
    count(STDIN, "");
  for (char **path = argv + 1; *path; path++) {
    int fd = open(*path, O_RDONLY);
    if (fd < 0) {
      complain("wc", *path);
      continue;
    }
    count(fd, *path);
    close(fd);
  }
  return 0;
}
