import { hash, randomBytes, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import { nameSchema } from '../../protocol/messages.js';
import type { Database } from './database.js';

/** An admin may do anything; a viewer read; a source post events; an agent serve, and post events for, its own edge. */
export const ROLES = ['admin', 'viewer', 'source', 'agent'] as const;

export type Role = (typeof ROLES)[number];

export const tokenRequestSchema = z
  .strictObject({ role: z.enum(ROLES), edge: nameSchema.optional(), name: nameSchema.optional() })
  .refine(
    ({ role, edge }) => (role === 'agent') === (edge !== undefined),
    'an agent token, and no other, names an edge',
  );

export interface Credential {
  /** 0 for the token that the server was started with. */
  id: number;
  role: Role;
  edge: string | null;
}

export interface TokenRecord extends Credential {
  name: string;
  created: number;
  revoked: number | null;
}

const FOUNDER: Credential = { id: 0, role: 'admin', edge: null };
const COLUMNS = 'id, name, role, edge, created, revoked';

/** A token is 256 random bits, so a plain digest is as good as a slow one. */
export const digestOf = (token: string) => hash('sha256', token);

export interface NewToken extends Pick<TokenRecord, 'name' | 'role' | 'edge'> {
  digest: string;
}

/** The token itself is given here, once, and kept nowhere. */
export function mintToken({ role, edge, name = edge ?? role }: z.infer<typeof tokenRequestSchema>) {
  const token = `rc_${role}_${randomBytes(32).toString('base64url')}`;
  return { token, made: { digest: digestOf(token), name, role, edge: edge ?? null } satisfies NewToken };
}

/** Read from the database at every use, so that another process can make and revoke them. */
export class Tokens {
  private readonly founderDigest: Buffer | undefined;

  constructor(
    private readonly database: Database,
    founder?: string,
  ) {
    // One that is also in the database keeps its role there, and can be revoked.
    const isStored = founder && database.get('SELECT 1 FROM tokens WHERE hash = ?', digestOf(founder));
    this.founderDigest = founder && !isStored ? Buffer.from(digestOf(founder)) : undefined;
  }

  /** True until the first token exists. Revoking every token does not open the server again. */
  get isOpen(): boolean {
    return this.founderDigest === undefined && this.database.get('SELECT 1 FROM tokens') === undefined;
  }

  /** Changes whenever a credential that an agent could have held stops being valid. */
  get era(): string {
    const sql = "SELECT count(*) revoked FROM tokens WHERE revoked IS NOT NULL AND role IN ('agent', 'admin')";
    return `${this.isOpen} ${this.founderDigest} ${this.database.get<{ revoked: number }>(sql)?.revoked}`;
  }

  check(token: string | undefined): Credential | undefined {
    const digest = digestOf(token ?? '');
    if (this.founderDigest && timingSafeEqual(Buffer.from(digest), this.founderDigest)) return FOUNDER;
    const known = this.database.get<Credential>(
      'SELECT id, role, edge FROM tokens WHERE hash = ? AND revoked IS NULL',
      digest,
    );
    return known ?? (this.isOpen ? FOUNDER : undefined);
  }

  add({ digest, name, role, edge }: NewToken, now: number): TokenRecord {
    const sql = 'INSERT INTO tokens (hash, name, role, edge, created) VALUES (?, ?, ?, ?, ?)';
    const { id } = this.database.write(sql, digest, name, role, edge, now);
    return { id, name, role, edge, created: now, revoked: null };
  }

  create(request: z.infer<typeof tokenRequestSchema>, now: number): TokenRecord & { token: string } {
    const { token, made } = mintToken(request);
    return { ...this.add(made, now), token };
  }

  /** Of the tokens with which another server may prove that it is the operator's. */
  adminDigests(): string[] {
    const sql = "SELECT hash FROM tokens WHERE role = 'admin' AND revoked IS NULL";
    if (this.founderDigest) return [String(this.founderDigest)];
    return this.isOpen ? [digestOf('')] : this.database.all<{ hash: string }>(sql).map((row) => row.hash);
  }

  list(): TokenRecord[] {
    return this.database.all(`SELECT ${COLUMNS} FROM tokens ORDER BY id`);
  }

  /** False if there is no such token. */
  revoke(id: number, now: number): boolean {
    return this.database.write('UPDATE tokens SET revoked = coalesce(revoked, ?) WHERE id = ?', now, id).changes > 0;
  }
}
