// A disk: a base that is only ever read, under an overlay that takes all writes.
import { CowTable, type CowVersion } from '../memory/cow-table.js';

export const SECTOR_SIZE = 512;

export interface SectorSource {
  readonly sectorCount: number;
  /** The caller must not modify the result. */
  read(sector: number): Uint8Array;
}

export type DiskVersion = CowVersion<Uint8Array>;

export class Disk implements SectorSource {
  readonly sectorCount: number;
  private readonly overlay = new CowTable<Uint8Array>();

  constructor(private readonly base: SectorSource) {
    this.sectorCount = base.sectorCount;
  }

  read(sector: number): Uint8Array {
    return this.overlay.get(sector) ?? this.base.read(sector);
  }

  /** Takes the array over: nobody may modify it afterwards. */
  write(sector: number, content: Uint8Array): void {
    this.overlay.set(sector, content);
  }

  /** In ascending order. */
  writtenSectors(): Iterable<number> {
    return this.overlay.differences();
  }

  save(): DiskVersion {
    return this.overlay.save();
  }

  restore(version: DiskVersion): void {
    this.overlay.restore(version);
  }
}
