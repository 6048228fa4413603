// Directories: files that hold a struct dirent for each name.
// Every function here takes a directory that is locked.
#include "fs/fs.h"

typedef bool entry_test(const struct dirent *entry, const char *name);

static bool is_named(const struct dirent *entry, const char *name)
{
  return entry->inum != 0 && strncmp(entry->name, name, DIRSIZ) == 0;
}

static bool is_vacant(const struct dirent *entry, const char *name)
{
  (void)name;
  return entry->inum == 0;
}

static bool is_child(const struct dirent *entry, const char *name)
{
  (void)name;
  return entry->inum != 0 && !is_dot_name(entry->name);
}

bool is_dot_name(const char *name)
{
  return strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
}

struct match {
  uint offset, inum;
};

// Finds the first entry that passes a test. If none does, the answer
// is the end of the directory, with inum 0.
static struct match search(struct inode *dir, entry_test *test,
                           const char *name)
{
  struct dirent entries[BSIZE / sizeof(struct dirent)];
  for (uint off = 0; off < dir->size; off += BSIZE) {
    uint count = readi(dir, (char *)entries, off, BSIZE) / sizeof(entries[0]);
    for (uint i = 0; i < count; i++)
      if (test(&entries[i], name))
        return (struct match){off + i * sizeof(entries[0]), entries[i].inum};
  }
  return (struct match){dir->size, 0};
}

// Returns the inode number that a name stands for, or 0.
uint dir_find(struct inode *dir, const char *name)
{
  return search(dir, is_named, name).inum;
}

bool dir_is_empty(struct inode *dir)
{
  return search(dir, is_child, 0).inum == 0;
}

// Adds a name that is not there yet. This fails if the disk is full.
int dir_add(struct inode *dir, const char *name, uint inum)
{
  struct dirent entry = {.inum = inum};
  memcpy(entry.name, name, strlen(name));
  uint off = search(dir, is_vacant, 0).offset;
  return writei(dir, (char *)&entry, off, sizeof(entry)) < 0 ? -1 : 0;
}

// Removes a name that is there. The directory keeps its size.
void dir_remove(struct inode *dir, const char *name)
{
  struct dirent vacant = {0};
  uint off = search(dir, is_named, name).offset;
  writei(dir, (char *)&vacant, off, sizeof(vacant));
}
