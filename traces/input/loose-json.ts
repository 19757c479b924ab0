/** Strings come first, so that nothing within one is touched. An open one runs to the end, which keeps this linear. */
const TOKEN = /"[^"\\]*(?:\\[\s\S][^"\\]*)*"?|\/\/.*|^```\w*|-?Infinity|NaN|,(?=\s*[}\]])/gm;

/** Parses JSON, even with what people and Python put in it: `//` comments, trailing commas, NaN, a code fence. */
export function parseLooseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const mended = text.replace(TOKEN, (token) => (token[0] === '"' ? token : /^[-IN]/.test(token) ? 'null' : ''));
    if (mended === text) throw error;
    try {
      return JSON.parse(mended);
    } catch {
      // Its position is that in the user's text.
      throw error;
    }
  }
}
