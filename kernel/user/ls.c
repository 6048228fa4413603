// ls [PATH...]: shows the name, type, inode number and size of files.
#include "user.h"

static const char *const type_names[] = {"free", "dir", "file", "dev"};

static void show(const char *name, const struct stat *info)
{
  printf(STDOUT, "%-14s %-4s %5u %10u\n", name, type_names[info->type & 3],
         info->ino, info->size);
}

// Returns a descriptor for the path, or -1.
static int examine(const char *path, struct stat *info)
{
  int fd = open(path, O_RDONLY);
  if (fd < 0)
    complain("ls", path);
  else
    fstat(fd, info);
  return fd;
}

static void show_entries(int dir, const char *dir_path)
{
  uint length = strlen(dir_path);
  char path[length + 1 + DIRSIZ + 1];
  char *name = path + length + 1;
  memcpy(path, dir_path, length);
  path[length] = '/';
  name[DIRSIZ] = 0;

  struct dirent entry;
  while (read(dir, &entry, sizeof(entry)) > 0) {
    struct stat info;
    memcpy(name, entry.name, DIRSIZ);
    int fd = entry.inum ? examine(path, &info) : -1;
    if (fd >= 0) {
      show(name, &info);
      close(fd);
    }
  }
}

static void list(const char *path)
{
  struct stat info;
  int fd = examine(path, &info);
  if (fd < 0)
    return;
  if (info.type == T_DIR)
    show_entries(fd, path);
  else
    show(path, &info);
  close(fd);
}

int main(int argc, char **argv)
{
  if (argc == 1)
    list(".");
  for (char **path = argv + 1; *path; path++)
    list(*path);
  return 0;
}
