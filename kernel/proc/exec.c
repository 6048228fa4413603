// Replaces the current process's program with one from an ELF file. The new
// address space is built on the side, so a failure leaves the old one whole.
#include "fs/fs.h"
#include "mem/mem.h"

#define ELF_MAGIC 0x464C457F
#define EM_386 3
#define PT_LOAD 1
#define STACK_PAGES 2 // the arguments may fill the upper one

struct elf_header {
  uint e_magic, e_ident[3];
  ushort e_type, e_machine;
  uint e_version, e_entry, e_phoff, e_shoff, e_flags;
  ushort e_ehsize, e_phentsize, e_phnum;
};

struct elf_segment {
  uint p_type, p_offset, p_vaddr, p_paddr, p_filesz, p_memsz;
};

// The program being loaded.
struct image {
  uint *pgdir;
  uint size, eip, esp;
};

static bool extend(struct image *image, uint size)
{
  if (!space_resize(image->pgdir, image->size, size))
    return false;
  image->size = size;
  return true;
}

static bool read_all(struct inode *ip, void *to, uint offset, uint count)
{
  return readi(ip, to, offset, count) == (int)count;
}

static int load_segment(struct image *image, struct inode *ip,
                        struct elf_segment *segment)
{
  uint end = segment->p_vaddr + segment->p_memsz;
  if (end < segment->p_vaddr || end > KERNBASE ||
      segment->p_filesz > segment->p_memsz)
    return fail(E_NOT_PROGRAM);
  if (end > image->size && !extend(image, end))
    return -1;

  for (uint done = 0; done < segment->p_filesz;) {
    uint address = segment->p_vaddr + done;
    uint count = MIN(segment->p_filesz - done, PAGE_SIZE - address % PAGE_SIZE);
    char *to = space_byte(image->pgdir, address);
    if (!read_all(ip, to, segment->p_offset + done, count))
      return fail(E_NOT_PROGRAM);
    done += count;
  }
  return 0;
}

static int load_program(struct image *image, struct inode *ip)
{
  struct elf_header header;
  if (ip->type != T_FILE || !read_all(ip, &header, 0, sizeof(header)) ||
      header.e_magic != ELF_MAGIC || header.e_machine != EM_386)
    return fail(E_NOT_PROGRAM);

  for (uint i = 0; i < header.e_phnum; i++) {
    struct elf_segment segment;
    uint offset = header.e_phoff + i * header.e_phentsize;
    if (!read_all(ip, &segment, offset, sizeof(segment)))
      return fail(E_NOT_PROGRAM);
    if (segment.p_type == PT_LOAD && load_segment(image, ip, &segment) < 0)
      return -1;
  }
  image->eip = header.e_entry;
  return 0;
}

// Lays out the stack as if main(argc, argv) had just been called:
//   return address, argc, argv, argv[0] ... argv[argc], the strings
static int build_stack(struct image *image, char **argv)
{
  uint argc = 0, text_bytes = 0;
  for (; argv[argc]; argc++)
    text_bytes += strlen(argv[argc]) + 1;
  uint words = 3 + argc + 1;
  uint bytes = 4 * (words + DIVIDE_UP(text_bytes, 4));
  if (bytes > PAGE_SIZE)
    return fail(E_LONG_ARGS);

  uint guard = PAGE_UP(image->size);
  if (!extend(image, guard + (1 + STACK_PAGES) * PAGE_SIZE))
    return -1;
  space_guard(image->pgdir, guard);
  image->esp = image->size - bytes;

  uint *frame = (uint *)space_byte(image->pgdir, image->esp);
  frame[0] = ~0u; // nowhere to return to
  frame[1] = argc;
  frame[2] = image->esp + 4 * 3;
  uint text = image->esp + 4 * words;
  for (uint i = 0; i < argc; i++) {
    uint length = strlen(argv[i]) + 1;
    memcpy(space_byte(image->pgdir, text), argv[i], length);
    frame[3 + i] = text;
    text += length;
  }
  return 0;
}

// The point of no return. `path` lies in the old memory: it is read first.
static void adopt(struct image *image, const char *path)
{
  char name[DIRSIZ + 1] = {0};
  while (*path)
    path = next_name(path, name);
  memcpy(current->name, name, sizeof(name));

  space_enter(image->pgdir);
  uint *old = current->pgdir;
  current->pgdir = image->pgdir;
  space_free(old, current->sz);
  current->sz = image->size;

  struct trapframe *tf = memset(current->tf, 0, sizeof(*tf));
  tf->cs = USER_CS;
  tf->ds = tf->es = tf->ss = USER_DS;
  tf->eflags = EFLAGS_IF;
  tf->eip = image->eip;
  tf->esp = image->esp;
}

int exec(const char *path, char **argv)
{
  struct inode *ip = namei(path);
  if (!ip)
    return -1;
  struct image image = {.pgdir = space_new()};
  ilock(ip);
  bool loaded = image.pgdir && load_program(&image, ip) == 0;
  iunlockput(ip);

  if (loaded && build_stack(&image, argv) == 0) {
    adopt(&image, path);
    return 0;
  }
  if (image.pgdir)
    space_free(image.pgdir, image.size);
  return -1;
}
