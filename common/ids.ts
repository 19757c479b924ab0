/** Stands for "no client", "no edge" or "no object" wherever an id is expected. */
export const NONE = -1;

/** Gives each distinct name a dense id, so that per-name state can live in arrays. */
export class Names {
  private readonly ids = new Map<string, number>();
  /** Indexed by id. */
  readonly list: string[] = [];

  get size(): number {
    return this.ids.size;
  }

  idOf(name: string): number {
    let id = this.ids.get(name);
    if (id === undefined) {
      id = this.list.push(name) - 1;
      this.ids.set(name, id);
    }
    return id;
  }

  /** The id of a name already known, else NONE. */
  find(name: string): number {
    return this.ids.get(name) ?? NONE;
  }
}
