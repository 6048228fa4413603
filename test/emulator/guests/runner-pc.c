// Runs cases on a bare PC, in tables that give ring 3 the same view as Linux gives runner-linux.c. Its input and output
// lie in RAM. QEMU runs all of it; the emulator runs it as far as `next_trial`, and is then handed each case directly.
#include "runner.h"

// Physical addresses, as in ../host/records.ts. The frames are out of order, so that an access which straddles two
// pages cannot be right by luck.
enum { STACK_TOP = 0x1ff000, FRAME_0 = 0x204000, FRAME_1 = 0x202000, FRAME_2 = 0x200000, CODE_FRAME = 0x208000 };
enum { INPUT = 0x400000, OUTPUT = 0x2000000, MAPPED = 0x4000000, QEMU_EXIT_PORT = 0xf4 };

struct frame { u32 gs, fs, ds, es, edi, esi, ebp, unused, ebx, edx, ecx, eax, vector, error, eip, cs, eflags, esp, ss; };
void resume(struct frame *frame);
extern char stubs[];

__asm__(".balign 4; .long 0x1badb002, 0, -0x1badb002\n"
        ".globl _start; _start: mov $0x1fe000, %esp; call set_up\n"
        ".balign 16; stubs: .set vector, 0; .rept 32; .balign 16\n"
        "  .if vector < 10 || vector > 14; push $0; .endif\n"
        "  push $vector; jmp trapped; .set vector, vector + 1; .endr\n"
        "trapped: pusha; .irp s, es, ds, fs, gs; push %\\s; .endr\n"
        "  push %ss; pop %ds; push %ss; pop %es; push $2; popf; push %esp; call on_trap\n"
        "resume: mov 4(%esp), %esp; .irp s, gs, fs, ds, es; pop %\\s; .endr; popa; add $8, %esp; iret");

static struct world *const world = (struct world *)INPUT;
static struct trial *trial = (struct trial *)(INPUT + sizeof *world);
static struct outcome *outcome = (struct outcome *)OUTPUT;
static u32 gdt[5][2], ldt[SEGMENTS][2], idt[256][2], tss[26];
static _Alignas(PAGE) u32 directory[1024], table[1024];

static void out(short port, char value) { __asm__ volatile("outb %0, %1" : : "a"(value), "d"(port)); }

static void describe(u32 entry[2], u32 base, u32 limit, u32 attributes) {
  entry[0] = base << 16 | (limit & 0xffff);
  entry[1] = (base & 0xff000000) | attributes << 8 | (limit & 0xf0000) | (base >> 16 & 0xff);
}

__attribute__((noinline)) void next_trial(void) {
  struct state *s = &trial->state;
  if (s->eip == 0) out(QEMU_EXIT_PORT, 0);
  prepare_data(world, trial);
  copy((void *)world->code, trial->code, sizeof trial->code);
  trial++;
  resume(&(struct frame){s->gs, s->fs, s->ds, s->es, s->edi, s->esi, s->ebp, 0, s->ebx, s->edx, s->ecx, s->eax, 0, 0,
                         s->eip, s->cs, s->eflags, s->esp, s->ss});
}

void on_trap(struct frame *f) {
  u32 state[] = {f->eax, f->ecx,    f->edx, f->ebx, f->esp, f->ebp, f->esi, f->edi,
                 f->eip, f->eflags, f->es,  f->cs,  f->ss,  f->ds,  f->fs,  f->gs};
  copy(&outcome->state, state, sizeof state);
  outcome->vector = f->vector;
  outcome->error = f->error;
  __asm__ volatile("mov %%cr2, %0" : "=r"(outcome->cr2));
  note_changes(world, outcome++);
  next_trial();
}

void set_up(void) {
  out(0x21, 0xff);
  out(0xa1, 0xff);
  describe(gdt[1], 0, 0xfffff, 0xc09b);
  describe(gdt[2], 0, 0xfffff, 0xc093);
  describe(gdt[3], (u32)tss, sizeof tss - 1, 0x89);
  describe(gdt[4], (u32)ldt, sizeof ldt - 1, 0x82);
  for (struct segment *s = world->ldt; s < world->ldt + SEGMENTS; s++) {
    u32 type = 0x71 | !s->restricted << 1 | s->contents << 2 | !s->absent << 7;
    describe(ldt[s->index], s->base, s->limit, type | s->big << 14 | s->in_pages << 15);
  }
  for (u32 vector = 0; vector < 256; vector++) {
    u32 stub = (u32)stubs + vector % 32 * 16;
    idt[vector][0] = 8 << 16 | (stub & 0xffff);
    idt[vector][1] = (stub & 0xffff0000) | (vector == 3 || vector == 4 ? 0xee00 : 0x8e00);
  }
  tss[1] = STACK_TOP, tss[2] = 0x10, tss[25] = 0xffff0000;

  for (u32 at = 0; at < MAPPED; at += 1 << 22) directory[at >> 22] = at | 0x83;
  directory[world->data >> 22] = (u32)table | 7;
  table[0] = FRAME_0 | 7, table[1] = FRAME_1 | 7, table[2] = FRAME_2 | 5;
  table[(world->code - world->data) / PAGE] = CODE_FRAME | 5;
  copy((void *)FRAME_2, world->background + WRITABLE_WORDS, PAGE);

  u32 pointers[] = {(sizeof gdt - 1) << 16, (u32)gdt, (sizeof idt - 1) << 16, (u32)idt};
  __asm__ volatile("lgdt 2(%0); lidt 10(%0); ljmp $8, $1f; 1: mov %w1, %%ss; ltr %w2; lldt %w3"
                   :
                   : "r"(pointers), "r"(0x10), "r"(0x18), "r"(0x20)
                   : "memory");
  __asm__ volatile("mov %0, %%cr4; mov %1, %%cr3; mov %2, %%cr0" : : "r"(0x10), "r"(directory), "r"(0x80000011));
  next_trial();
}
