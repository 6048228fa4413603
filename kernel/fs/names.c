// Making and removing names. Each call is one operation of the log,
// so a name and the link count that goes with it change together.
#include "fs/fs.h"

#define MAX_LINKS 0x7FFF

static void count_link(struct inode *ip, int change)
{
  ip->nlink += change;
  iupdate(ip);
}

// Gives a locked inode one more name, in a locked directory.
static int attach(struct inode *dir, const char *name, struct inode *ip)
{
  if (ip->nlink == MAX_LINKS || (ip->type == T_DIR && dir->nlink == MAX_LINKS))
    return fail(E_TOO_MANY_LINKS);
  if (dir_add(dir, name, ip->inum) < 0)
    return -1;
  count_link(ip, +1);
  if (ip->type == T_DIR)
    count_link(dir, +1); // for the new directory's ".."
  return 0;
}

static struct inode *create_in(struct inode *dir, const char *name,
                               enum inode_type type, short major, short minor)
{
  uint existing = dir_find(dir, name);
  if (existing && type == T_FILE)
    return iget(dir->dev, existing);
  if (existing) {
    fail(E_EXISTS);
    return 0;
  }

  struct inode *ip = ialloc(dir->dev, type);
  if (!ip)
    return 0;
  ilock(ip);
  ip->major = major;
  ip->minor = minor;
  bool ready = type != T_DIR || (dir_add(ip, ".", ip->inum) == 0 &&
                                 dir_add(ip, "..", dir->inum) == 0);
  if (!ready || attach(dir, name, ip) < 0) {
    iunlockput(ip); // it has no name, so this deletes it
    return 0;
  }
  iunlock(ip);
  return ip;
}

// Returns a reference to a new inode, or 0. If the name is taken,
// a request for a T_FILE gets whatever has that name.
struct inode *create(const char *path, enum inode_type type, short major,
                     short minor)
{
  char name[DIRSIZ + 1];
  struct inode *ip = 0;
  begin_op();
  struct inode *dir = lock_parent(path, name);
  if (dir) {
    ip = create_in(dir, name, type, major, minor);
    iunlockput(dir);
  }
  end_op();
  return ip;
}

static int link_as(struct inode *ip, const char *path)
{
  char name[DIRSIZ + 1];
  struct inode *dir = lock_parent(path, name);
  if (!dir)
    return -1;
  ilock(ip);
  int result = dir_find(dir, name) ? fail(E_EXISTS) : attach(dir, name, ip);
  iunlock(ip);
  iunlockput(dir);
  return result;
}

int link(const char *old_path, const char *new_path)
{
  struct inode *ip = namei(old_path);
  if (!ip)
    return -1;
  ilock(ip);
  bool is_dir = ip->type == T_DIR; // a second name could make a cycle
  iunlock(ip);

  begin_op();
  int result = is_dir ? fail(E_IS_DIR) : link_as(ip, new_path);
  end_op();
  iput(ip);
  return result;
}

static int detach(struct inode *dir, const char *name)
{
  if (is_dot_name(name))
    return fail(E_INVALID);
  uint inum = dir_find(dir, name);
  if (!inum)
    return fail(E_NOT_FOUND);
  struct inode *ip = iget(dir->dev, inum);
  if (!ip)
    return -1;

  ilock(ip);
  bool removable = ip->type != T_DIR || dir_is_empty(ip);
  if (removable) {
    dir_remove(dir, name);
    count_link(ip, -1);
    if (ip->type == T_DIR)
      count_link(dir, -1);
  }
  iunlockput(ip);
  return removable ? 0 : fail(E_NOT_EMPTY);
}

int unlink(const char *path)
{
  char name[DIRSIZ + 1];
  int result = -1;
  begin_op();
  struct inode *dir = lock_parent(path, name);
  if (dir) {
    result = detach(dir, name);
    iunlockput(dir);
  }
  end_op();
  return result;
}
