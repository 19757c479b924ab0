import { badOption } from '../common/errors.js';

/** As a log with a host column names an object: `example.edu/a.mp4`. */
const HOST_AND_PATH = /^((?:[\w.-]+|\[[\da-f:]+\])(?::\d+)?)(\/.*)$/is;
const FOR_IDS = '/videos/{name}.mp4';
const FOR_HOSTS = 'https://{name}, or {path} to drop the host';

const isAddress = (name: string) => /^(?:\/|https?:\/\/)/i.test(name);

/** Checks a `--url` template, and gives the function that makes a path or URL of a name in a plan. */
export function urlMaker(template: string | undefined): (name: string) => string {
  if (template !== undefined && !(isAddress(template.replace('{path}', '/')) && /\{(?:name|path)\}/.test(template)))
    throw badOption(`--url must be a path or URL with {name} or {path} in it, such as ${FOR_IDS} or https://{name}`);
  return (name) => {
    if (isAddress(name)) return name;
    const [, host, path] = HOST_AND_PATH.exec(name) ?? [];
    if (template === undefined)
      throw badOption(
        `the plan lists "${name}", which is no path or URL; add --url, such as ${host ? FOR_HOSTS : FOR_IDS}`,
      );
    return template.replace(/(?<=^https?:\/\/)(\{name\})|(\{path\})|\{name\}/gi, (_, asHost, asPath) => {
      if (!asHost && !asPath) return encodeURIComponent(name);
      if (!host) throw badOption(`--url ${template} is for names with a host and a path, and the plan lists "${name}"`);
      // It is escaped as the client sent it.
      return asHost ? name : path;
    });
  };
}
