// Collects a check's findings and the fate of its stages, and makes the report.
import type { Moment } from './guest/computer.js';
import {
  type CheckOptions,
  type Finding,
  type Place,
  type Report,
  STAGE_IDS,
  STAGE_TITLES,
  type Stage,
  type StageId,
} from './report.js';
import type { SourceText } from './source-text.js';

/** A finding before it has its stage and its command. It is an error unless it says otherwise. */
export interface Draft extends Omit<Finding, 'stage' | 'severity' | 'replay' | 'chain'> {
  severity?: Finding['severity'];
  chain?: (Finding['chain'][number] & { time?: number })[];
  moment?: Moment;
}

/** For a layout that does not expand. */
const PLAIN_TITLES: Partial<Record<StageId, string>> = {
  'first-expansion': 'First boundary',
  'second-expansion': 'Second boundary',
  'any-depth': 'Further boundaries',
};

export interface Listeners extends Pick<CheckOptions, 'onProgress'> {
  /** Told of each moment that gets a `replay` command, with its number. */
  onMoment?: (moment: Moment, number: number, finding: Finding, chain: Draft['chain']) => void;
}

export class Scoreboard {
  stage: StageId = 'boot';
  /** How far the check has come, from 0 to 1. */
  fraction = 0;
  readonly notChecked: string[] = [];
  /** Whether the layout is known to be one that does not expand. */
  isFixed = false;
  private readonly findings: Finding[] = [];
  private readonly ended = new Map<StageId, Pick<Stage, 'status' | 'detail'>>();
  private isIncomplete = false;
  private moments = 0;

  constructor(
    private readonly source: SourceText,
    private readonly listeners: Listeners,
  ) {}

  begin(stage: StageId, fraction = this.fraction): void {
    this.stage = stage;
    this.progress(fraction);
  }

  progress(fraction = this.fraction): void {
    this.fraction = Math.max(this.fraction, fraction);
    const { onProgress } = this.listeners;
    const stages = (): Stage[] => STAGE_IDS.filter((id) => this.ended.has(id)).map((id) => this.describe(id, ''));
    onProgress?.({ stage: this.stage, fraction: this.fraction, stages: stages() });
  }

  /** The stage has been run to its end. Its findings decide whether it has passed. */
  finish(detail: string, stage = this.stage): void {
    if (this.ended.get(stage)?.status !== 'failed') this.ended.set(stage, { status: 'passed', detail });
  }

  /** `applies`: the tree has what the stage is about, so the check is the poorer without it. */
  skip(stage: StageId, detail: string, applies: boolean): void {
    this.ended.set(stage, { status: 'not-checked', detail });
    this.isIncomplete ||= applies;
  }

  /** The stage fails through a fault that is reported in another, or in this one already. */
  failFor(stage: StageId, detail: string): void {
    this.ended.set(stage, { status: 'failed', detail });
  }

  has(kind: Finding['kind']): boolean {
    return this.findings.some((finding) => finding.kind === kind);
  }

  add({ moment, place, chain = [], severity = 'error', ...draft }: Draft, stage = this.stage): void {
    const quote = ({ file, line, function: name, source }: Place): Place => ({
      ...this.source.quote({ file, line, function: name }),
      ...(source && { source }),
    });
    const finding: Finding = {
      ...draft,
      severity,
      stage,
      chain: chain.map((row) => ({ ...quote(row), note: row.note, ...(row.isSeen && { isSeen: true }) })),
    };
    if (place && place.line > 0) finding.place = quote(place);
    if (moment) finding.replay = `replay ${++this.moments}`;
    this.findings.push(finding);
    if (moment) this.listeners.onMoment?.(moment, this.moments, finding, chain);
  }

  /** `reason` is why the stages that never ended were not checked. */
  report({ layout, expandable }: Pick<Report, 'layout' | 'expandable'>, reason: string): Report {
    const stages = STAGE_IDS.map((id) => this.describe(id, reason));
    const errors = this.findings.filter(({ severity }) => severity === 'error');
    const isWhole = !this.isIncomplete && STAGE_IDS.every((id) => this.ended.has(id));
    return {
      verdict: errors.length > 0 ? 'failed' : isWhole ? 'passed' : 'incomplete',
      layout,
      expandable,
      stages,
      findings: [...errors, ...this.findings.filter(({ severity }) => severity === 'warning')],
      notChecked: this.notChecked,
    };
  }

  private describe(id: StageId, reason: string): Stage {
    const title = (this.isFixed && PLAIN_TITLES[id]) || STAGE_TITLES[id];
    const own = this.findings.filter(({ stage }) => stage === id);
    const error = own.find(({ severity }) => severity === 'error');
    const ended = this.ended.get(id) ?? { status: 'not-checked', detail: reason };
    if (error) return { id, title, status: 'failed', detail: `${error.title}.` };
    if (own.length > 0 && ended.status === 'passed')
      return { id, title, status: 'warning', detail: `${own[0].title}.` };
    return { id, title, ...ended };
  }
}
