// Loaded ahead of the measured command, which ends by itself: its peak memory can only be asked for from within.
import fs = require('node:fs');
import threads = require('node:worker_threads');

const REPORT_DESCRIPTOR = 3;
const STATUS = '/proc/self/status';

function peakKiB(): string {
  // On Linux, maxRSS starts at the size of the process that forked this one.
  if (fs.existsSync(STATUS)) return /VmHWM:\s*(\d+)/.exec(fs.readFileSync(STATUS, 'utf8'))[1];
  return `${process.resourceUsage().maxRSS}`;
}

if (threads.isMainThread) process.on('exit', () => fs.writeSync(REPORT_DESCRIPTOR, peakKiB()));
