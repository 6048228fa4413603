// exercise NAME: tries system calls in ways that the stock programs do not,
// and prints what each returned. system-calls.test.ts has the right answers.
#include "user.h"

static char data[2048];

static void show(int result)
{
  if (result < 0)
    printf(STDOUT, "%s\n", error_text());
  else
    printf(STDOUT, "%d\n", result);
}

static void hold_unlinked(void)
{
  int fd = open("f", O_RDWR | O_APPEND);
  unlink("f");
  show(write(fd, data, sizeof(data)));
  printf(STDOUT, "holding\n");
  read(STDIN, data, 1);
}

static void overwrite(void)
{
  int fd = open("f", O_WRONLY);
  memset(data, 'x', sizeof(data));
  seek(fd, 65000);
  show(write(fd, data, 1000));
  seek(fd, 80000);
  show(write(fd, data, 1));
}

static void bad_arguments(void)
{
  int fd = open("cat", O_RDONLY);
  char *end = sbrk(0);
  show(read(fd, end - 1, 2));
  show(read(fd, data, -1));
  show(read(fd, (void *)0x80100000, 4));
  show(fstat(fd, (void *)(end - 4)));
  show(pipe((void *)(end - 4)));
  end[-1] = 'x';
  show(open(end - 1, O_RDONLY));
  show(exec("cat", (char **)end));
  show(write(fd, data, 1));
  show(close(9));
  show(dup(-1));
  show(kill(1));
}

static void crash(void)
{
  *(volatile int *)0x80100000 = 1;
  printf(STDOUT, "wrote to the kernel\n");
}

static int fork_all(void)
{
  int count = 0;
  for (int pid; (pid = fork()) >= 0; count++)
    if (pid == 0)
      exit();
  while (wait() >= 0)
    continue;
  return count;
}

static int take_all_memory(void)
{
  int pages = 0;
  for (int step = 16384; step > 0; step /= 2)
    while (sbrk(step * 4096) != (char *)-1)
      pages += step;
  return pages;
}

static void exhaust(void)
{
  show(fork_all());
  int fds = 3;
  while (open("cat", O_RDONLY) >= 0)
    fds++;
  show(fds);
  show(take_all_memory());
  show(fork());
}

static void preempt(void)
{
  int spinner = fork();
  while (spinner == 0)
    continue;
  sleep(1);
  kill(spinner);
  show(wait() == spinner);
}

int main(int argc, char **argv)
{
#define OFFER(name)                             \
  if (argc == 2 && strcmp(argv[1], #name) == 0) \
  name()
  OFFER(hold_unlinked);
  OFFER(overwrite);
  OFFER(bad_arguments);
  OFFER(crash);
  OFFER(exhaust);
  OFFER(preempt);
  return 0;
}
