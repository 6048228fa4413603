// The checker on every variant of our own kernel that variants.test.ts leaves out.
import { testVariants } from './variants/expectations.js';

testVariants('slow');
