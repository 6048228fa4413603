import { expect, test } from 'vitest';
import { exerciseNamed, findLesson } from '../../src/lesson/course.js';

test('the exercise is named as any lesson is', () => {
  expect(
    ['12', '012', 'write', 'Yourself', '12-write-it-yourself'].filter(
      (name) => exerciseNamed(name)?.id !== '12-write-it-yourself',
    ),
  ).toEqual([]);
  expect(['2', '', 'i', 'reading', 'iappend'].filter(exerciseNamed)).toEqual([]);
  expect(exerciseNamed('13').title).toBe('Write iappend');
  expect(['002', 'One-Block'].map((name) => findLesson(name).id)).toEqual(['02-one-block', '02-one-block']);
  expect(() => findLesson('i')).toThrow('or 12-write-it-yourself');
});
