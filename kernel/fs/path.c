// From a path such as /a/b/c to an inode, one directory at a time.
#include "fs/fs.h"

// Copies the first name of a path, cut to DIRSIZ characters, and returns
// the rest of the path. Slashes on either side of the name are skipped.
const char *next_name(const char *path, char name[DIRSIZ + 1])
{
  uint length = 0;
  while (*path == '/')
    path++;
  for (; *path && *path != '/'; path++)
    if (length < DIRSIZ)
      name[length++] = *path;
  name[length] = 0;
  while (*path == '/')
    path++;
  return path;
}

// Locks a directory, or gives back the reference if it is not one.
static bool enter(struct inode *dir)
{
  ilock(dir);
  if (dir->type == T_DIR && dir->nlink > 0)
    return true;
  fail(dir->type == T_DIR ? E_NOT_FOUND : E_NOT_DIR);
  iunlockput(dir);
  return false;
}

// Trades a locked directory for a reference to something in it, or for 0.
static struct inode *descend(struct inode *dir, const char *name)
{
  uint inum = dir_find(dir, name);
  struct inode *child = inum ? iget(dir->dev, inum) : 0;
  if (!inum)
    fail(E_NOT_FOUND);
  iunlockput(dir);
  return child;
}

// Returns the directory that a path's last name belongs in, locked, or 0.
// That name is left in `name`. The path "/" is read as "/.".
struct inode *lock_parent(const char *path, char name[DIRSIZ + 1])
{
  if (*path == 0) {
    fail(E_NOT_FOUND);
    return 0;
  }
  struct inode *dir =
      *path == '/' ? iget(ROOTDEV, ROOTINO) : idup(current->cwd);
  while (dir && enter(dir)) {
    path = next_name(path, name);
    if (*name == 0)
      next_name(".", name);
    if (*path == 0)
      return dir;
    dir = descend(dir, name);
  }
  return 0;
}

// Returns a reference to the inode that a path names, or 0.
struct inode *namei(const char *path)
{
  char name[DIRSIZ + 1];
  struct inode *dir = lock_parent(path, name);
  return dir ? descend(dir, name) : 0;
}
