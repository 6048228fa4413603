// peek FILE OFFSET [COUNT]: shows bytes from anywhere in a file, in hex.
#include "user.h"

#define ROW 16

int main(int argc, char **argv)
{
  uint offset, count = ROW;
  if (argc < 3 || argc > 4 || !parse_number(argv[2], &offset) ||
      (argc == 4 && !parse_number(argv[3], &count)))
    usage("peek FILE OFFSET [COUNT]");

  int fd = open(argv[1], O_RDONLY);
  if (fd < 0 || seek(fd, offset) < 0) {
    complain("peek", argv[1]);
    return 0;
  }
  while (count > 0) {
    uchar row[ROW];
    int got = read(fd, row, MIN(count, ROW));
    printf(STDOUT, "%u:", offset);
    if (got <= 0) {
      printf(STDOUT, " end of file\n");
      break;
    }
    for (int i = 0; i < got; i++)
      printf(STDOUT, " %02x", row[i]);
    printf(STDOUT, "\n");
    offset += got;
    count -= got;
  }
  return 0;
}
