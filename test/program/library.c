// Uses the C library and prints each result. The host's own library has to print the same.
#include <assert.h>
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SHOW(value) printf("%s = %lld\n", #value, (long long)(value))
#define FAILS(call) printf("%s: %s\n", #call, (call) < 0 ? strerror(errno) : "succeeds")

static void formats(void)
{
  const char *integers[] = {"%d", "%5d", "%-5d|", "%05d", "%+d", "% d", "%.3d", "%8.3d", "%.0d", "%u", "%x", "%#X", "%#o", "%hhd", "%hu", "%#010x"};
  int values[] = {0, 7, -7, 300, 2147483647, -2147483647 - 1};
  for (int i = 0; i < 16; i++)
    for (int k = 0; k < 6; k++)
      printf(integers[i], values[k]), putchar(k == 5 ? '\n' : ' ');
  const char *reals[] = {"%f", "%.2f", "%8.1f", "%.0f", "%e", "%.2E", "%g", "%.3g"};
  double numbers[] = {0, 2.5, -0.125, 99.9999999, 16384, 1234567.875, 0.00001234};
  for (int i = 0; i < 8; i++)
    for (int k = 0; k < 7; k++)
      printf(reals[i], numbers[k]), putchar(k == 6 ? '\n' : ' ');
  printf("%lld %llx %zu %c|%3c|%-6s|%6s|%.2s|%*d|%%\n", -5000000000LL, ~0ULL, (size_t)9, 'a', 'b', "left", "right", "cut", -4, 1);
  char small[6];
  SHOW(snprintf(small, sizeof small, "%s", "too long for it"));
  puts(small);
  SHOW(printf("%300d\n", 1));
}

static int ascending(const void *a, const void *b) { return *(int *)a - *(int *)b; }

static void strings(void)
{
  char text[40] = "one, two,,three", *end;
  for (char *word = strtok(text, ", "); word; word = strtok(NULL, ", "))
    puts(word);
  memset(text, 'x', sizeof text);
  strncpy(text, "ab", 5);
  SHOW(text[4] + text[5]);
  puts(strncat(strcat(strcpy(text, "abc"), "def"), "ghijk", 2));
  puts(memmove(text + 2, text, 9));
  printf("%s %s %s\n", strchr(text, 'b'), strrchr(text, 'b'), strstr(text, "cde"));
  SHOW((strcmp("a", "ab") < 0) + 2 * (strcmp("\xff", "a") > 0) + 4 * !strncmp("abc", "abd", 2) + 8 * !strcasecmp("Ab", "aB"));
  SHOW(strtol(" -0x1fz", &end, 0));
  puts(end);
  SHOW(strtoll("99999999999999999999", NULL, 10) + atoi("-017") + strtol("017", NULL, 0));
  int items[200], sum = 0;
  for (int i = 0; i < 200; i++)
    items[i] = i * 7919 % 211, sum += !!isalnum(i) + 2 * !!isspace(i) + 3 * !!ispunct(i) + toupper(i);
  qsort(items, 200, sizeof(int), ascending);
  for (int i = 0; i < 200; i++)
    sum += items[i] * i;
  SHOW(sum);
  for (volatile int blocks = 127; blocks < 3000000; blocks = blocks % 128 == 1 ? (blocks - 1) * 128 - 1 : blocks + 1)
    printf("%d %d %.0f\n", (int)ceil(log(blocks) / log(128)), (int)log2(blocks), pow(128, blocks % 5));
  printf("%.6f %.6f %.1f %.1f\n", pow(2, 0.3), sqrt(2), floor(-1.5), round(2.5));
}

static void heap(void)
{
  char *blocks[50] = {0};
  size_t sizes[50] = {0};
  for (unsigned turn = 0; turn < 3000; turn++) {
    unsigned i = turn * 31 % 50, size = turn * turn % 5000 + 1;
    for (size_t k = 0; k < sizes[i]; k++)
      assert(blocks[i][k] == (char)i);
    if (turn % 3 == 0) {
      free(blocks[i]);
      blocks[i] = calloc(size, 1);
      assert(blocks[i][size - 1] == 0);
    } else {
      blocks[i] = realloc(blocks[i], size);
      assert(sizes[i] == 0 || blocks[i][0] == (char)i);
    }
    memset(blocks[i], i, sizes[i] = size);
  }
}

static void files(void)
{
  char bytes[16] = {0};
  struct stat status;
  int fd = open("made", O_RDWR | O_CREAT | O_EXCL, 0644);
  SHOW(fd);
  SHOW(pwrite(fd, "straddles", 9, 4092));
  SHOW(lseek(fd, 3000000000LL, SEEK_SET) + write(fd, "far", 3));
  SHOW(ftruncate(fd, 4097) + ftruncate(fd, 5000) + lseek(fd, -910, SEEK_END));
  SHOW(read(dup(fd), bytes, 12));
  printf("%d %s %lld\n", bytes[1], bytes + 2, (long long)lseek(fd, 0, SEEK_CUR));
  FAILS(open("made", O_CREAT | O_EXCL, 0644));
  FAILS(open("absent", O_RDONLY));
  FAILS(open("folder", O_WRONLY));
  FAILS(write(open("made", O_RDONLY), "x", 1));
  FAILS(lseek(fd, -1, SEEK_SET));
  FAILS(close(fd) + read(fd, bytes, 1));

  FILE *stream = fopen("given", "a+");
  fprintf(stream, "line %d\n", 3);
  rewind(stream);
  SHOW(ungetc(fgetc(stream), stream));
  while (fgets(bytes, 6, stream))
    printf("[%s]", bytes);
  SHOW(!!feof(stream) + ftell(stream));
  fclose(stream);
  FAILS(rename("./given", "made"));
  FAILS(access("given", F_OK));
  SHOW(stat("made", &status) + status.st_size + S_ISREG(status.st_mode));
  FAILS(unlink("made") + stat("made", &status));

  int letters = 0;
  DIR *folder = opendir("folder");
  for (struct dirent *entry; (entry = readdir(folder));)
    letters += strlen(entry->d_name);
  SHOW(letters + closedir(folder));
}

static void farewell(void) { puts("the end"); }

int main(int argc, char **argv)
{
  atexit(farewell);
  for (int i = 1; i < argc; i++)
    puts(argv[i]);
  formats();
  strings();
  heap();
  files();
}
