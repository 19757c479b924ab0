export { InputError } from './common/errors.js';
