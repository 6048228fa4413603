// Loaded ahead of the measured command, which ends by itself: its peak memory can only be asked for from within.
import fs = require('node:fs');
import threads = require('node:worker_threads');

const REPORT_DESCRIPTOR = 3;

if (threads.isMainThread)
  process.on('exit', () => fs.writeSync(REPORT_DESCRIPTOR, `${process.resourceUsage().maxRSS}`));
