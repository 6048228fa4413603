// `inodescope learn`: the course on the screen, or without one its list and its self-check.
import { type Command, Option } from 'commander';
import { InputError } from '../support/errors.js';
import { examples } from './examples.js';
import { hasScreen } from './terminal.js';

interface LearnFlags {
  list?: boolean;
  verify?: boolean;
  folder?: string;
}

type Screen = (lesson: string | undefined, flags: LearnFlags) => Promise<void>;

const EXAMPLES = examples(
  ['learn', 'choose a lesson, or go on with one'],
  ['learn 3', 'open the third lesson'],
  ['learn my-lesson.md', 'open a lesson of your own'],
  ['learn --verify my-lesson.md', 'check it without a screen'],
);

export function addLearnCommand(program: Command, screen: Screen): void {
  program
    .command('learn')
    .description('take the course, on the real machine')
    .argument('[lesson]', "a lesson's number or name, or a lesson file")
    .addOption(new Option('--list', 'list the lessons, with your progress').conflicts('verify'))
    .option('--verify', 'no screen: play the lesson, or all, and check every claim against the machine')
    .option('--folder <folder>', 'where an exercise keeps your bmap.c or iappend.c')
    .addHelpText('after', EXAMPLES)
    .action(async (lesson: string | undefined, flags: LearnFlags) => {
      if (flags.list && lesson !== undefined)
        throw new InputError('--list lists the whole course, and takes no lesson');
      if (!flags.list && !flags.verify && hasScreen()) return screen(lesson, flags);
      const { listCourse, refuseWithoutTerminal, verifyLessons } = await import('./learn.js');
      if (flags.list) listCourse();
      else if (flags.verify) process.exitCode = await verifyLessons(lesson);
      else refuseWithoutTerminal(lesson);
    });
}
