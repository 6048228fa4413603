// Runs every monitor on one machine, and stops it at the first error.
import type { Machine } from '../../emulator/index.js';
import { unknownLayout } from '../../mkfs/index.js';
import { ESP } from '../debuginfo/guest.js';
import type { DebugInfo } from '../debuginfo/index.js';
import { cached } from '../debuginfo/maps.js';
import { KERNEL_STACK_BYTES, Kernel } from '../probes/kernel/kernel.js';
import { MissingError, orMissing } from '../probes/missing.js';
import { describeException, describePanic } from './breakdowns.js';
import { FileSystemView } from './file-system.js';
import { KernelCode } from './kernel-code.js';
import { LayoutKnowledge } from './layout-knowledge.js';
import { type Monitor, MonitorSet } from './monitor.js';
import { RULES } from './rules/index.js';
import { Task } from './task.js';
import { Tracer } from './tracer.js';
import type { Violation, ViolationKind, ViolationReport } from './violation.js';

const NEEDED_FUNCTIONS = ['bread', 'brelse', 'log_write', 'readi', 'writei'];

interface HookSite {
  actions: (() => void)[];
  remove(): void;
}

/** A hook costs far more than an instruction, so an endless loop around one must be given up sooner. */
const TICKS_PER_HOOK = 200;

export class Monitors {
  /** How often the guest has run into one of the monitors' hooks. */
  private hookCalls = 0;
  readonly kernel: Kernel;
  readonly code: KernelCode;
  /** Undefined if the kernel's file system cannot be watched; `missing` then says why. Panics are still seen. */
  readonly watched: { fs: FileSystemView; layouts: LayoutKnowledge } | undefined;
  readonly missing: string | undefined;
  /** The first error since `reset`. If a suspect led to it, this is that suspect. */
  violation: Violation | undefined;
  /** The first suspect whose effects may show in a later system call. `reset` keeps it. */
  lasting: Violation | undefined;
  /** The first other suspect of the latest system call that had one. */
  suspect: Violation | undefined;
  /** Suspects of these kinds have proved harmless in this kernel. */
  readonly excused = new Set<ViolationKind>();
  /** Likewise the rules whose suspects have been followed by a whole system call without an error. */
  harmless: readonly string[] = [];
  onWarning: (warning: Violation) => void = () => {};
  /** The system call in which the lasting suspect arose. */
  private lastingTask: Task | undefined;
  private readonly tracer: Tracer | undefined;
  private readonly all = new MonitorSet();
  private readonly tasks = new Map<number, Task>();
  /** The process that has last been seen at work. */
  private latest: Task | undefined;
  private readonly sites = new Map<number, HookSite>();
  private readonly removeTrapListener: () => void;

  constructor(
    readonly machine: Machine,
    info: DebugInfo,
    maxOpBlocks?: number,
  ) {
    this.kernel = new Kernel(machine, info);
    this.code = new KernelCode(info);
    const { all } = this;
    const fs = orMissing(() => this.view());
    if ('missing' in fs) this.missing = fs.missing;
    else {
      this.watched = { fs, layouts: new LayoutKnowledge(fs.facts) };
      const context = { ...this.watched, maxOpBlocks, report: this.report.bind(this) };
      for (const rule of RULES) all.add(rule(context));
      this.tracer = new Tracer(fs, this.code, { monitors: all, task: () => this.task(), hook: this.hook.bind(this) });
    }
    const endOperation = (task: Task): void => {
      all.endOperation(task);
      task.lastWrite = undefined;
    };
    for (const address of info.functionEntries('end_op')) this.hook(address, () => endOperation(this.task()));
    for (const address of info.functionEntries('panic')) {
      this.hook(address, () => this.report(this.task(), describePanic(this, this.task())));
    }
    this.removeTrapListener = machine.onTrap((trap) => {
      const { kind, fromCpl } = trap;
      if (kind === 'exception' && fromCpl === 0) this.report(this.task(), describeException(trap, machine.clock));
      if (kind !== 'software' || fromCpl !== 3) return;
      const id = machine.cpu.kernelStackTop();
      const ended = this.tasks.get(id);
      if (ended) endOperation(ended);
      if (ended && this.suspect?.task === id && this.suspect.time < ended.since) this.excuse(this.suspect);
      this.latest = new Task(id, machine.clock);
      this.tasks.set(id, this.latest);
    });
  }

  /** For a machine that has jumped in time: forgets the calls that were under way, and the error. */
  reset(): void {
    this.tasks.clear();
    this.violation = this.suspect = this.latest = undefined;
    const id = this.machine.cpu.kernelStackTop();
    this.tasks.set(id, new Task(id, this.machine.clock));
  }

  detach(): void {
    this.removeTrapListener();
    for (const site of this.sites.values()) site.remove();
    this.sites.clear();
  }

  /** Adds handlers that run after the monitors' own. Returns a function that takes them off. */
  listen(listener: Monitor): () => void {
    return this.all.add(listener);
  }

  /** Whether an instruction belongs to a function that has been seen to work on blocks, or to a helper of one. */
  isFileSystemCode(address: number): boolean {
    return this.tracer?.accesses.covers(this.code.entryOf(address) ?? 0) ?? false;
  }

  /** The clock, with what the hooks have cost added to it. */
  get work(): number {
    return this.machine.clock + this.hookCalls * TICKS_PER_HOOK;
  }

  /** The process that is most likely stuck, when the machine is. */
  get stuckTask(): Task {
    return (
      [...this.tasks.values()].find(({ transfer, holds }) => transfer || holds.size > 0) ?? this.latest ?? this.task()
    );
  }

  /** Also for what is noticed from outside, such as a hang or a wrong result. */
  report(task: Task, report: ViolationReport): void {
    if (this.violation) return;
    const transfer = task.transfer ?? task.lastWrite;
    const layout = this.watched?.layouts.evidence ?? { layout: unknownLayout(0), mappings: [] };
    const since = transfer?.start ?? task.since;
    const violation: Violation = { ...report, time: this.machine.clock, task: task.id, since, transfer, layout };
    const earlier = this.suspect?.task === task.id && this.suspect.time >= task.since ? this.suspect : undefined;
    if (report.certainty === 'warning') this.onWarning(violation);
    else if (report.certainty === 'error') {
      // A panic that has nothing to do with files is not the late effect of anything that is watched here.
      const isRelated =
        transfer !== undefined ||
        task.holds.size > 0 ||
        !['panic', 'hang'].includes(report.kind) ||
        this.machine.cpu.cpl === 3;
      this.violation = ledTo((isRelated || this.lastingTask === task ? this.lasting : undefined) ?? earlier, violation);
      this.machine.requestStop();
    } else if (this.excused.has(report.kind) || this.harmless.includes(ruleOf(report))) return;
    else if (report.certainty === 'suspect') this.suspect = earlier ?? violation;
    else if (!this.lasting) [this.lasting, this.lastingTask] = [earlier ?? violation, task];
  }

  private excuse(suspect: Violation): void {
    this.harmless = [...this.harmless, ruleOf(suspect)];
    this.suspect = undefined;
  }

  private view(): FileSystemView {
    const fs = new FileSystemView(this.kernel);
    const lacking = NEEDED_FUNCTIONS.find((name) => this.code.entries(name).length === 0);
    if (lacking) throw new MissingError(`This kernel has no function "${lacking}", or it is always inlined.`);
    return fs;
  }

  private task(): Task {
    const { cpu } = this.machine;
    const below = (this.latest?.id ?? 0) - cpu.generalRegister(ESP);
    if (this.latest && below > 0 && below < KERNEL_STACK_BYTES) return this.latest;
    const id = cpu.kernelStackTop();
    this.latest = cached(this.tasks, id, () => new Task(id, this.machine.clock));
    return this.latest;
  }

  /** A call's return is handled `first`, before whatever the instruction there does. */
  private hook(address: number, action: () => void, order?: 'first'): () => void {
    const site: HookSite = cached(this.sites, address, () => {
      const remove = this.machine.onExecute(address, () => {
        this.hookCalls++;
        if (this.machine.cpu.cpl === 0) for (const each of site.actions) each();
      });
      return { actions: [], remove };
    });
    site.actions = order ? [action, ...site.actions] : [...site.actions, action];
    return () => {
      site.actions = site.actions.filter((other) => other !== action);
      if (site.actions.length === 0 && this.sites.delete(address)) site.remove();
    };
  }
}

function ruleOf({ title }: ViolationReport): string {
  return title.replace(/[\d,]+/g, '');
}

/** The first broken rule is the one to report, and the error is its effect. Nothing outside balloc makes it wrong. */
function ledTo(suspect: Violation | undefined, error: Violation): Violation {
  if (!suspect || error.kind === 'balloc-mismatch') return error;
  const evidence = [...(suspect.evidence ?? []), `the effect: ${error.title}`];
  return { ...suspect, certainty: 'error', evidence };
}
