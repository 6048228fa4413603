// What the programs that run single instructions have in common. Each reads a world and then cases, and writes an
// outcome for each case. ../host/records.ts has the same layouts.
typedef unsigned int u32;
typedef unsigned long word;

enum { PAGE = 4096, WRITABLE_WORDS = 2 * PAGE / 4, PATCHES = 4, PATCH_BYTES = 16, LISTED = 8, SEGMENTS = 16 };

struct state { u32 eax, ecx, edx, ebx, esp, ebp, esi, edi, eip, eflags, es, cs, ss, ds, fs, gs; };
// Linux's `struct user_desc`.
struct segment { u32 index, base, limit, big : 1, contents : 2, restricted : 1, in_pages : 1, absent : 1; };
struct world { u32 data, code, reserved, reserved_size; struct segment ldt[SEGMENTS]; u32 background[3 * PAGE / 4]; };
struct trial { struct state state; char code[32]; struct { u32 at; char bytes[PATCH_BYTES]; } patches[PATCHES]; };
struct outcome { struct state state; u32 vector, error, cr2, digest, changed[LISTED][2]; };

static u32 before[WRITABLE_WORDS];

static void copy(void *to, const void *from, word size) {
  size /= 4;
  __asm__ volatile("rep movsl" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
}

static void prepare_data(const struct world *world, const struct trial *trial) {
  copy(before, world->background, sizeof before);
  for (int i = 0; i < PATCHES && trial->patches[i].at; i++)
    copy((char *)before + (trial->patches[i].at - world->data), trial->patches[i].bytes, PATCH_BYTES);
  copy((void *)(word)world->data, before, sizeof before);
}

static void note_changes(const struct world *world, struct outcome *outcome) {
  const u32 *data = (u32 *)(word)world->data;
  outcome->digest = 0;
  for (int i = 0; i < LISTED; i++) outcome->changed[i][0] = 0;
  for (u32 i = 0, listed = 0; i < WRITABLE_WORDS; i++) {
    if (data[i] == before[i]) continue;
    outcome->digest = (outcome->digest * 31 + i) * 31 + data[i];
    if (listed == LISTED) continue;
    outcome->changed[listed][0] = world->data + 4 * i;
    outcome->changed[listed++][1] = data[i];
  }
}
