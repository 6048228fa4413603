// POSIX's file calls. A file that is opened for writing gets an entry in the store, which from then on hides the host's.
#include "system.h"
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_OPEN 256
#define MAX_OUTPUT (16 << 20)

struct open_file {
  int references, flags;
  int stream;        // for the console: 0, 1 or 2
  struct file *file; // null for the console
  off_t offset;
  struct file own; // for a file that only the host has
};

int errno;

static struct open_file opened[MAX_OPEN];
static struct open_file *descriptors[MAX_OPEN];

static int fail(int error)
{
  errno = error;
  return -1;
}

static struct open_file *described(int fd)
{
  static int has_console;
  for (; has_console < 3; has_console++) {
    opened[has_console] = (struct open_file){1, has_console ? O_WRONLY : O_RDONLY, has_console};
    descriptors[has_console] = &opened[has_console];
  }
  return fd >= 0 && fd < MAX_OPEN ? descriptors[fd] : NULL;
}

static int describe(struct open_file *open)
{
  for (int fd = 0; fd < MAX_OPEN; fd++) {
    if (!described(fd)) {
      descriptors[fd] = open;
      open->references++;
      return fd;
    }
  }
  return fail(EMFILE);
}

static struct file *stored(const char *path)
{
  for (uint32_t i = store.file_count; i-- > 0;)
    if (strcmp(store.files[i].path, path) == 0)
      return &store.files[i];
  return NULL;
}

static struct file *keep(const struct file *file, enum file_state state)
{
  if (store.file_count == MAX_FILES)
    __end(STORE_FULL, 0);
  struct file *kept = &store.files[store.file_count++];
  *kept = *file;
  kept->state = state;
  return kept;
}

// Gives `scratch` the path, and returns an error number or 0.
static int name(struct file *scratch, const char *path)
{
  while (path[0] == '.' && path[1] == '/' && path[2])
    path += 2;
  *scratch = (struct file){0};
  if (strlen(path) >= MAX_PATH)
    return ENAMETOOLONG;
  strcpy(scratch->path, path);
  return *path ? 0 : ENOENT;
}

// The store's entry, or else `scratch` filled in by the host. A quiet search is no attempt to read the file.
static struct file *find(struct file *scratch, const char *path, int is_quiet)
{
  int error = name(scratch, path);
  struct file *file = error ? NULL : stored(scratch->path);
  if (!error)
    error = !file ? host(HOST_FIND, (uintptr_t)scratch->path, (uintptr_t)scratch, is_quiet) : file->state == REMOVED ? ENOENT : 0;
  if (error)
    errno = error;
  return error ? NULL : file ? file : scratch;
}

int open(const char *path, int flags, ...)
{
  struct open_file *open = &opened[3];
  while (open < &opened[MAX_OPEN] && open->references > 0)
    open++;
  if (open == &opened[MAX_OPEN])
    return fail(EMFILE);
  int writes = (flags & O_ACCMODE) != O_RDONLY, error = errno;
  struct file *file = find(&open->own, path, flags & O_CREAT);
  if (!file && (!(flags & O_CREAT) || !open->own.path[0]))
    return -1;
  errno = error;
  if (file && (flags & O_CREAT) && (flags & O_EXCL))
    return fail(EEXIST);
  if (file && file->state == FOLDER && writes)
    return fail(EISDIR);
  if (!file || (writes && file == &open->own))
    file = keep(&open->own, WRITTEN);
  if (writes && (flags & O_TRUNC))
    __file_resize(file, 0);
  open->flags = flags;
  open->file = file;
  open->offset = 0;
  return describe(open);
}

int creat(const char *path, mode_t mode) { return open(path, O_WRONLY | O_CREAT | O_TRUNC, mode); }
int dup(int fd) { return described(fd) ? describe(descriptors[fd]) : fail(EBADF); }
int fsync(int fd) { return described(fd) ? 0 : fail(EBADF); }

int close(int fd)
{
  if (!described(fd))
    return fail(EBADF);
  descriptors[fd]->references--;
  descriptors[fd] = NULL;
  return 0;
}

ssize_t pread(int fd, void *to, size_t count, off_t offset)
{
  struct open_file *open = described(fd);
  if (!open || (open->flags & O_ACCMODE) == O_WRONLY)
    return fail(EBADF);
  if (offset < 0)
    return fail(EINVAL);
  if (open->file && open->file->state == FOLDER)
    return fail(EISDIR);
  if (!open->file || offset >= open->file->size)
    return 0;
  if (count > open->file->size - offset)
    count = open->file->size - offset;
  __file_read(open->file, to, count, offset);
  return count;
}

static ssize_t print(int stream, const char *from, size_t count)
{
  static size_t printed;
  if (count > MAX_OUTPUT - printed)
    __end(OUTPUT_TOO_LONG, 0);
  printed += count;
  // The host takes an address on trust, so a bad one has to fault here.
  for (size_t i = 0; i < count; i++)
    (void)((const volatile char *)from)[i];
  return host(HOST_PRINT, stream, (uintptr_t)from, count);
}

ssize_t pwrite(int fd, const void *from, size_t count, off_t offset)
{
  struct open_file *open = described(fd);
  if (!open || (open->flags & O_ACCMODE) == O_RDONLY)
    return fail(EBADF);
  if (offset < 0)
    return fail(EINVAL);
  if (!open->file)
    return print(open->stream, from, count);
  if (offset > UINT32_MAX)
    __file_resize(open->file, offset);
  if (count > 0)
    __file_write(open->file, from, count, offset);
  return count;
}

ssize_t read(int fd, void *to, size_t count)
{
  struct open_file *open = described(fd);
  ssize_t done = pread(fd, to, count, open ? open->offset : 0);
  if (done > 0)
    open->offset += done;
  return done;
}

ssize_t write(int fd, const void *from, size_t count)
{
  struct open_file *open = described(fd);
  if (open && open->file && (open->flags & O_APPEND))
    open->offset = open->file->size;
  ssize_t done = pwrite(fd, from, count, open ? open->offset : 0);
  if (done > 0)
    open->offset += done;
  return done;
}

off_t lseek(int fd, off_t offset, int whence)
{
  struct open_file *open = described(fd);
  if (!open || !open->file)
    return fail(open ? ESPIPE : EBADF);
  offset += whence == SEEK_CUR ? open->offset : whence == SEEK_END ? open->file->size : 0;
  return offset < 0 || (unsigned)whence > SEEK_END ? fail(EINVAL) : (open->offset = offset);
}

int ftruncate(int fd, off_t size)
{
  struct open_file *open = described(fd);
  if (!open || !open->file || (open->flags & O_ACCMODE) == O_RDONLY || size < 0)
    return fail(open ? EINVAL : EBADF);
  __file_resize(open->file, size);
  return 0;
}

static int report(const struct file *file, struct stat *status)
{
  mode_t mode = !file ? 0620 : file->state == FOLDER ? S_IFDIR | 0755 : S_IFREG | 0644;
  *status = (struct stat){mode, 1, file ? file->size : 0, 0};
  return 0;
}

int stat(const char *path, struct stat *status)
{
  struct file scratch, *file = find(&scratch, path, 0);
  return file ? report(file, status) : -1;
}

int lstat(const char *path, struct stat *status) { return stat(path, status); }
int fstat(int fd, struct stat *status) { return described(fd) ? report(descriptors[fd]->file, status) : fail(EBADF); }
int access(const char *path, int mode) { return find(&(struct file){0}, path, 0) ? 0 : -1; }

int unlink(const char *path)
{
  struct file scratch, *file = find(&scratch, path, 1);
  if (!file || file->state == FOLDER)
    return file ? fail(EISDIR) : -1;
  (file == &scratch ? keep(file, REMOVED) : file)->state = REMOVED;
  return 0;
}

int remove(const char *path) { return unlink(path); }

int rename(const char *from, const char *to)
{
  struct file scratch, target, *file = find(&scratch, from, 0);
  int error = !file ? errno : file->state == FOLDER ? EISDIR : name(&target, to);
  if (error || strcmp(file->path, target.path) == 0)
    return error ? fail(error) : 0;
  // The host's pages are found by the path, so they are copied first.
  char page[PAGE_SIZE];
  for (uint64_t at = 0; at < file->host_size; at += PAGE_SIZE) {
    uint32_t count = file->size - at < PAGE_SIZE ? file->size - at : PAGE_SIZE;
    __file_read(file, page, count, at);
    __file_write(file, page, count, at);
  }
  file->host_size = 0;
  struct file *moved = file == &scratch ? keep(file, WRITTEN) : file;
  keep(moved, REMOVED);
  for (struct file *old; (old = stored(target.path)); old->path[0] = 0)
    old->state = REMOVED;
  strcpy(moved->path, target.path);
  return 0;
}

// To the host, a folder's contents are its names, each with a zero byte after it.
struct __directory {
  struct file folder;
  uint32_t offset;
  struct dirent entry;
};

DIR *opendir(const char *path)
{
  struct file scratch, *file = find(&scratch, path, 0);
  if (file && file->state != FOLDER)
    errno = ENOTDIR;
  DIR *directory = file && file->state == FOLDER ? calloc(1, sizeof(DIR)) : NULL;
  if (directory)
    directory->folder = *file;
  return directory;
}

struct dirent *readdir(DIR *directory)
{
  if (directory->offset >= directory->folder.size)
    return NULL;
  __file_read(&directory->folder, directory->entry.d_name, 255, directory->offset);
  directory->offset += strlen(directory->entry.d_name) + 1;
  return &directory->entry;
}

int closedir(DIR *directory)
{
  free(directory);
  return 0;
}
