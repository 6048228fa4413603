// big: the assignment's test. It writes file1 to file4 (1, 2, 4 and 8 MiB),
// 64 KiB at a time, then reads them back and checks every byte.
//
// In hex, each word shows its file and its offset: 0x20010000 is the word
// 64 KiB into file2. So no two blocks are alike.
#include "user.h"

#define FILES 4
#define CHUNK 65536
#define DOTS 16 // of progress, for each file

#define SIZE_OF(file) (1u << (19 + (file)))
#define WORD_AT(file, offset) ((uint)(file) << 28 | (offset))

static uint words[CHUNK / 4];
static char name[] = "file?";

static _Noreturn void give_up(const char *action, uint offset, const char *why)
{
  printf(STDOUT, "\nbig: FAILED %s %s at byte %u: %s\n", action, name, offset,
         why);
  exit();
}

static int start(const char *action, int file, int flags)
{
  name[4] = '0' + file;
  printf(STDOUT, "%s %s ", action, name);
  int fd = open(name, flags);
  if (fd < 0)
    give_up(action, 0, error_text());
  return fd;
}

static void show_progress(int file, uint done)
{
  if (done % (SIZE_OF(file) / DOTS) == 0)
    printf(STDOUT, ".");
  if (done == SIZE_OF(file))
    printf(STDOUT, " %u MiB\n", done >> 20);
}

static void write_file(int file)
{
  int fd = start("writing", file, O_CREATE | O_TRUNC | O_WRONLY);
  for (uint offset = 0; offset < SIZE_OF(file); offset += CHUNK) {
    pattern_fill(words, LENGTH(words), WORD_AT(file, offset));
    uint wrote = write_all(fd, words, CHUNK);
    if (wrote < CHUNK)
      give_up("writing", offset + wrote, error_text());
    show_progress(file, offset + CHUNK);
  }
  close(fd);
}

static void check_file(int file)
{
  int fd = start("reading", file, O_RDONLY);
  for (uint offset = 0; offset < SIZE_OF(file); offset += CHUNK) {
    int got = read(fd, words, CHUNK);
    if (got < 0)
      give_up("reading", offset, error_text());
    if (got < CHUNK)
      give_up("reading", offset + got, "the file ends too soon");
    uint right = pattern_check(words, LENGTH(words), WORD_AT(file, offset));
    if (right < LENGTH(words)) {
      printf(STDOUT, "\nexpected 0x%08x, found 0x%08x",
             WORD_AT(file, offset + 4 * right), words[right]);
      give_up("reading", offset + 4 * right, "wrong data");
    }
    show_progress(file, offset + CHUNK);
  }
  if (read(fd, words, 1) != 0)
    give_up("reading", SIZE_OF(file), "the file does not end here");
  close(fd);
}

int main(void)
{
  for (int file = 1; file <= FILES; file++)
    write_file(file);
  for (int file = 1; file <= FILES; file++)
    check_file(file);
  printf(STDOUT, "big: PASSED, all 15 MiB read back as written\n");
  return 0;
}
