import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { badOption, InputError, unreadableFile } from '../../common/errors.js';
import { STANDARD_INPUT } from './bytes.js';
import { badFile } from './faults.js';
import { LIMITS, limitExceeded } from './limits.js';

export interface InputFile {
  path: string;
  /** Found in a folder, as against named by the user. */
  inFolder: boolean;
}

/** Hidden files, notes, BonnMotion's settings, and what editors and file managers leave behind. */
const NOT_DATA =
  /^(?:\.|~\$|(?:readme|licen[cs]e)(?:\.|$)|(?:thumbs\.db|desktop\.ini|__macosx)$)|(?:\.md|[._]params|~)$/i;

/** The files that `paths` stand for, each once: paths in the order given, a folder's content by name. */
export async function listFiles(paths: readonly string[]): Promise<InputFile[]> {
  if (paths.length === 0) throw badOption('name at least one file or folder to read');
  const files: InputFile[] = [];
  const seen = new Set<string>();

  async function visit(path: string, depth: number): Promise<void> {
    try {
      const isFolder = path !== STANDARD_INPUT && (await stat(path)).isDirectory();
      // A pipe has no real path.
      const identity = await realpath(path).catch(() => path);
      if (seen.has(identity)) return;
      seen.add(identity);
      if (!isFolder) {
        files.push({ path, inFolder: depth > 0 });
        return;
      }
      if (depth > LIMITS.folderDepth) {
        throw limitExceeded(`folders are nested more than ${LIMITS.folderDepth} deep`, { file: path });
      }
      const names = (await readdir(path)).filter((name) => !NOT_DATA.test(name)).sort();
      if (depth === 0 && names.length === 0) throw badFile('the folder holds no data files', path);
      for (const name of names) await visit(join(path, name), depth + 1);
    } catch (error) {
      throw error instanceof InputError ? error : unreadableFile(path, error);
    }
  }

  for (const path of paths) await visit(path, 0);
  if (files.length === 0) throw badFile('the folder holds no data files', paths[0]);
  return files;
}

/** A file's name without its folder and extension: the name of the client that the whole file is about. */
export const stem = (file: string) => basename(file).replace(/(?<=.)(?:\.[a-z]+)?(?:\.gz)?$/i, '');
