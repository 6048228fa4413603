// grow FILE N [blocks|bytes]: makes a file longer, creating it if need be.
// Each aligned 4-byte word that it adds holds its own offset in the file.
#include "user.h"

#define BLOCK 512
#define CHUNK 65536 // bytes in one write

static uint words[CHUNK / 4 + 1];

// Writes `count` bytes at the end, and returns the size that was reached.
static uint append(int fd, const char *path, uint size, uint count)
{
  seek(fd, size);
  while (count > 0) {
    uint piece = MIN(count, CHUNK);
    uint skip = size % 4; // of a word that the file has begun
    pattern_fill(words, DIVIDE_UP(skip + piece, 4), size - skip);
    uint wrote = write_all(fd, (char *)words + skip, piece);
    size += wrote;
    count -= wrote;
    if (wrote < piece) {
      complain("grow", path);
      break;
    }
  }
  return size;
}

int main(int argc, char **argv)
{
  const char *unit = argc == 4 ? argv[3] : "blocks";
  bool in_bytes = !strcmp(unit, "bytes") || !strcmp(unit, "byte");
  bool in_blocks = !strcmp(unit, "blocks") || !strcmp(unit, "block");
  uint n;
  if (argc < 3 || argc > 4 || !parse_number(argv[2], &n) ||
      !(in_bytes || in_blocks))
    usage("grow FILE N [blocks|bytes]");
  if (in_blocks && n > ~0u / BLOCK) {
    printf(STDERR, "grow: no file can hold %u blocks\n", n);
    return 0;
  }

  const char *path = argv[1];
  struct stat info;
  int fd = open(path, O_CREATE | O_WRONLY);
  if (fd < 0 || fstat(fd, &info) < 0) {
    complain("grow", path);
    return 0;
  }
  uint size = append(fd, path, info.size, in_bytes ? n : n * BLOCK);
  printf(STDOUT, "%s: %u -> %u bytes\n", path, info.size, size);
  return 0;
}
