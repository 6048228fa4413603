// Open files and their descriptors. Reads and writes are passed on
// to an inode, a pipe or the console.
#include "fs/file.h"
#include "dev/dev.h"

static struct file open_files[NFILE];

struct file *file_new(enum file_kind kind, int flags)
{
  for (struct file *file = open_files; file < open_files + NFILE; file++) {
    if (file->ref > 0)
      continue;
    *file = (struct file){
        .ref = 1,
        .kind = kind,
        .readable = !(flags & O_WRONLY),
        .writable = (flags & (O_WRONLY | O_RDWR)) != 0,
        .append = (flags & O_APPEND) != 0,
    };
    return file;
  }
  fail(E_TOO_MANY_FILES);
  return 0;
}

struct file *file_open(const char *path, int flags)
{
  struct inode *ip =
      flags & O_CREATE ? create(path, T_FILE, 0, 0) : namei(path);
  if (!ip)
    return 0;

  struct file *file = 0;
  ilock(ip);
  if (ip->type == T_DIR && flags != O_RDONLY)
    fail(E_IS_DIR);
  else if (ip->type == T_DEV && ip->major != CONSOLE_MAJOR)
    fail(E_NO_DEVICE);
  else
    file = file_new(ip->type == T_DEV ? FILE_CONSOLE : FILE_INODE, flags);
  iunlock(ip);
  if (!file) {
    iput(ip);
    return 0;
  }
  file->ip = ip;
  if (file->writable && (flags & O_TRUNC))
    itrunc(ip);
  return file;
}

struct file *file_share(struct file *file)
{
  file->ref++;
  return file;
}

void file_close(struct file *file)
{
  if (--file->ref > 0)
    return;
  if (file->pipe)
    pipe_close(file);
  if (file->ip)
    iput(file->ip);
}

int file_read(struct file *file, char *to, uint count)
{
  if (!file->readable)
    return fail(E_BAD_FD);
  if (file->kind == FILE_PIPE)
    return pipe_read(file->pipe, to, count);
  if (file->kind == FILE_CONSOLE)
    return console_read(to, count);

  ilock(file->ip);
  int got = readi(file->ip, to, file->off, count);
  file->off += got;
  iunlock(file->ip);
  return got;
}

// Returns how many bytes were written. That is fewer than `count` if the
// disk or the file became full, and -1 if it was full already.
int file_write(struct file *file, const char *from, uint count)
{
  if (!file->writable)
    return fail(E_BAD_FD);
  if (file->kind == FILE_PIPE)
    return pipe_write(file->pipe, from, count);
  if (file->kind == FILE_CONSOLE)
    return console_write(from, count);

  // Each round is one operation, with as many blocks as it has room for.
  uint done = 0;
  while (done < count) {
    begin_op();
    ilock(file->ip);
    if (file->append)
      file->off = file->ip->size;
    int wrote = writei(file->ip, from + done, file->off, count - done);
    if (wrote > 0)
      file->off += wrote;
    iunlock(file->ip);
    end_op();
    if (wrote < 0)
      return done > 0 ? (int)done : -1;
    done += wrote;
  }
  return done;
}

int file_stat(struct file *file, struct stat *info)
{
  struct inode *ip = file->ip;
  if (file->kind == FILE_PIPE)
    return fail(E_INVALID);
  if (!ip) {
    *info = (struct stat){.type = T_DEV};
    return 0;
  }
  ilock(ip);
  *info = (struct stat){ip->type, ip->dev, ip->inum, ip->nlink, ip->size};
  iunlock(ip);
  return 0;
}

// Gives a file the lowest free descriptor, or closes it if there is none.
int fd_assign(struct file *file)
{
  int fd = 0;
  while (fd < NOFILE && current->ofile[fd])
    fd++;
  if (fd == NOFILE) {
    file_close(file);
    return fail(E_TOO_MANY_FILES);
  }
  current->ofile[fd] = file;
  return fd;
}

void fd_close(int fd)
{
  file_close(current->ofile[fd]);
  current->ofile[fd] = 0;
}
