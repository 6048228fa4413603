// The system calls for files. user/user.h shows each one's arguments.
#include "fs/file.h"
#include "sys/syscall.h"

#define FILE_OF(fd) (current->ofile[(fd).number])

int sys_open(const union argument *arg)
{
  struct file *file = file_open(arg[0].string, arg[1].number);
  return file ? fd_assign(file) : -1;
}

int sys_close(const union argument *arg)
{
  fd_close(arg[0].number);
  return 0;
}

int sys_read(const union argument *arg)
{
  return file_read(FILE_OF(arg[0]), arg[1].pointer, arg[2].number);
}

int sys_write(const union argument *arg)
{
  return file_write(FILE_OF(arg[0]), arg[1].pointer, arg[2].number);
}

int sys_seek(const union argument *arg)
{
  struct file *file = FILE_OF(arg[0]);
  if (file->kind != FILE_INODE)
    return fail(E_INVALID);
  ilock(file->ip); // someone may be reading at the old offset
  file->off = arg[1].number;
  iunlock(file->ip);
  return 0;
}

int sys_fstat(const union argument *arg)
{
  if (!user_owns(arg[1].address, sizeof(struct stat)))
    return fail(E_BAD_ADDRESS);
  return file_stat(FILE_OF(arg[0]), arg[1].pointer);
}

int sys_dup(const union argument *arg)
{
  return fd_assign(file_share(FILE_OF(arg[0])));
}

int sys_pipe(const union argument *arg)
{
  if (!user_owns(arg[0].address, 2 * sizeof(int)))
    return fail(E_BAD_ADDRESS);
  struct file *reader, *writer;
  if (pipe_open(&reader, &writer) < 0)
    return -1;

  int *fds = arg[0].pointer;
  fds[0] = fd_assign(reader);
  fds[1] = fd_assign(writer);
  if (fds[0] >= 0 && fds[1] < 0)
    fd_close(fds[0]);
  return fds[1] < 0 ? -1 : 0;
}

int sys_chdir(const union argument *arg)
{
  struct inode *target = namei(arg[0].string);
  if (!target)
    return -1;
  ilock(target);
  bool is_dir = target->type == T_DIR;
  iunlock(target);
  if (!is_dir) {
    iput(target);
    return fail(E_NOT_DIR);
  }
  iput(current->cwd);
  current->cwd = target;
  return 0;
}

static int make(const char *path, enum inode_type type, int major, int minor)
{
  struct inode *made = create(path, type, major, minor);
  if (made)
    iput(made);
  return made ? 0 : -1;
}

int sys_mkdir(const union argument *arg)
{
  return make(arg[0].string, T_DIR, 0, 0);
}

int sys_mknod(const union argument *arg)
{
  return make(arg[0].string, T_DEV, arg[1].number, arg[2].number);
}

int sys_link(const union argument *arg)
{
  return link(arg[0].string, arg[1].string);
}

int sys_unlink(const union argument *arg)
{
  return unlink(arg[0].string);
}
