// The contents of files. They are kept in the machine's own memory, so that going back in time takes them along and
// the debugger can follow a value into a file and out again. Zeros take no room.
#include "system.h"
#include <string.h>

#define MIN(a, b) ((a) < (b) ? (a) : (b))

static void *new_page(void)
{
  static uintptr_t next = STORE + sizeof store;
  if (next == STORE_END)
    __end(STORE_FULL, 0);
  next += PAGE_SIZE;
  return (void *)(next - PAGE_SIZE);
}

static char *page_at(struct file *file, uint32_t offset)
{
  char **table = file->tables ? file->tables[offset >> 22] : NULL;
  return table ? table[offset >> 12 & 1023] : NULL;
}

// The host's page at this offset. It stays valid until the next call.
static const char *host_page(struct file *file, uint32_t offset)
{
  static char page[PAGE_SIZE], path[MAX_PATH];
  static uint32_t start, length;
  uint32_t wanted = offset & -PAGE_SIZE, count = MIN(PAGE_SIZE, file->host_size - wanted);
  if (wanted != start || count != length || strcmp(path, file->path) != 0) {
    strcpy(path, file->path);
    host(HOST_LOAD, (uintptr_t)path, start = wanted, (uintptr_t)page);
    length = count;
    memset(page + count, 0, PAGE_SIZE - count);
  }
  return page;
}

static int is_on_host(struct file *file, uint32_t offset) { return (offset & -PAGE_SIZE) < file->host_size; }

static char *add_page(struct file *file, uint32_t offset)
{
  if (!file->tables)
    file->tables = new_page();
  char ***table = &file->tables[offset >> 22];
  if (!*table)
    *table = new_page();
  char *page = (*table)[offset >> 12 & 1023] = new_page();
  return is_on_host(file, offset) ? memcpy(page, host_page(file, offset), PAGE_SIZE) : page;
}

// A mkfs begins by writing zeros over the whole disk, so this takes 32 bytes at a time.
static int is_zero(const char *bytes, uint32_t count)
{
  for (; count >= 32; bytes += 32, count -= 32) {
    const uint32_t *w = (const uint32_t *)bytes;
    if (w[0] | w[1] | w[2] | w[3] | w[4] | w[5] | w[6] | w[7])
      return 0;
  }
  while (count > 0 && bytes[count - 1] == 0)
    count--;
  return count == 0;
}

__attribute__((noinline)) void __file_read(struct file *file, void *to, uint32_t count, uint32_t offset)
{
  for (uint32_t part; count > 0; to += part, offset += part, count -= part) {
    const char *page = page_at(file, offset);
    part = MIN(count, PAGE_SIZE - offset % PAGE_SIZE);
    if (!page && is_on_host(file, offset))
      page = host_page(file, offset);
    if (page)
      memcpy(to, page + offset % PAGE_SIZE, part);
    else
      memset(to, 0, part);
  }
}

__attribute__((noinline)) void __file_write(struct file *file, const void *from, uint32_t count, uint32_t offset)
{
  if ((uint64_t)offset + count > file->size)
    __file_resize(file, (uint64_t)offset + count);
  for (uint32_t part; count > 0; from += part, offset += part, count -= part) {
    char *page = page_at(file, offset);
    part = MIN(count, PAGE_SIZE - offset % PAGE_SIZE);
    if (!page && (is_on_host(file, offset) || !is_zero(from, part)))
      page = add_page(file, offset);
    if (page)
      memcpy(page + offset % PAGE_SIZE, from, part);
  }
}

void __file_resize(struct file *file, uint64_t size)
{
  if (size > UINT32_MAX)
    __end(FILE_TOO_LARGE, file - store.files);
  // What is cut off must read as zeros if the file grows again.
  for (uint64_t at = size; at < file->size; at = (at | (PAGE_SIZE - 1)) + 1) {
    char *page = page_at(file, at);
    if (page)
      memset(page + at % PAGE_SIZE, 0, PAGE_SIZE - at % PAGE_SIZE);
  }
  file->size = size;
  if (size < file->host_size)
    file->host_size = size;
}
